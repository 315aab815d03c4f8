// Asks for the token. It is kept in memory alone, so it goes with the tab.
const dialog = document.getElementById('token-dialog');
const field = document.getElementById('token');
const refused = document.getElementById('token-refused');

let token;

// With the dialog dismissed there would be no way to go on.
dialog.addEventListener('cancel', (event) => event.preventDefault());

export function authorization() {
  // A header cannot hold every character. Such a token is simply a wrong one.
  return token === undefined ? {} : { Authorization: `Bearer ${token.replace(/[^ -\xff]/g, '?')}` };
}

export function askForToken() {
  refused.hidden = token === undefined;
  field.value = '';
  if (!dialog.open) dialog.showModal();
  return new Promise((resolve) => {
    field.form.onsubmit = (event) => {
      event.preventDefault();
      token = field.value.trim();
      dialog.close();
      resolve();
    };
  });
}

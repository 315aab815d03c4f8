// Asks for the token. It is kept in memory alone, so it goes with the tab.
const dialog = document.querySelector<HTMLDialogElement>('#token-dialog')!;
const field = document.querySelector<HTMLInputElement>('#token')!;
const refused = document.querySelector<HTMLElement>('#token-refused')!;

let token: string | undefined;

// With the dialog dismissed there would be no way to go on.
dialog.addEventListener('cancel', (event) => event.preventDefault());

export function authorization(): Record<string, string> {
  // A header cannot hold every character. Such a token is simply a wrong one.
  return token === undefined ? {} : { Authorization: `Bearer ${token.replace(/[^ -\xff]/g, '?')}` };
}

export function askForToken(): Promise<void> {
  refused.hidden = token === undefined;
  field.value = '';
  if (!dialog.open) dialog.showModal();
  return new Promise((resolve) => {
    field.form!.onsubmit = (event): void => {
      event.preventDefault();
      token = field.value.trim();
      dialog.close();
      resolve();
    };
  });
}

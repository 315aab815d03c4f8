// Searches operations by name and summary. Swagger UI's own filter looks at tags alone.
import type { Entries, Entry, Groups, Plugin, System } from './swagger-ui.js';

/** Drawing more rows than this at each keystroke would make typing lag, so their groups stay shut. */
const MOST_OPENED = 60;

/** Lower is better: the very name, then part of a name, then the summary. Undefined is no match. */
function rank(path: string, summary: string, words: string[]): number | undefined {
  const name = decodeURIComponent(path).toLowerCase().replace('/call/', '');
  const text = `${name} ${summary.toLowerCase()}`;
  if (!words.every((word) => text.includes(word))) return undefined;
  if (words.some((word) => name === word || name.endsWith(`.${word}`))) return 0;
  return words.every((word) => name.includes(word)) ? 1 : 2;
}

function matching(groups: Groups, phrase: string): Groups {
  const words = phrase.toLowerCase().split(/\s+/);
  const rankOf = (entry: Entry): number | undefined =>
    rank(entry.get('path'), entry.getIn(['operation', 'summary'], ''), words);
  const best = (entries: Entries): Entries => entries.filter((entry) => rankOf(entry) !== undefined).sortBy(rankOf);
  return groups
    .map((group) => group.update('operations', best))
    .filter((group) => group.get('operations').size > 0)
    .sortBy((group) => rankOf(group.get('operations').first()));
}

export function searchPlugin(): Plugin {
  return { fn: { opsFilter: matching } };
}

/** Returns how many operations match. */
export function search({ layoutActions, specSelectors, getStore }: System, phrase: string): number {
  layoutActions.updateFilter(phrase);
  const groups = specSelectors.taggedOperations();
  const count = groups.reduce((sum, group) => sum + group.get('operations').size, 0);
  const shown = groups.size === 1 || (phrase !== '' && count <= MOST_OPENED);
  // layoutActions.show would also put each group into the address and the history.
  for (const tag of groups.keys()) {
    getStore().dispatch({ type: 'layout_show', payload: { thing: ['operations-tag', tag], shown } });
  }
  return count;
}

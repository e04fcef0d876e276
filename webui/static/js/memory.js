// What a tab remembers across reloads. Another collection may be served at the same address next, with other ids.

const { content: collection } = document.querySelector("meta[name=collection]");

export const recall = (name) => JSON.parse(sessionStorage.getItem(`${collection} ${name}`));
export const remember = (name, value) => sessionStorage.setItem(`${collection} ${name}`, JSON.stringify(value));

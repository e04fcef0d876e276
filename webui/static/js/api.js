// The JSON API. A refusal is thrown as a `Refusal`, with the server's fields.

const PREFIX = "/api/v1";

export class Refusal extends Error {
  constructor(failure) {
    super(failure.message);
    Object.assign(this, failure);
  }
}

export function address(path, parameters = {}) {
  const pairs = Object.entries(parameters).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, one]));
  return pairs.length ? `${path}?${new URLSearchParams(pairs)}` : path;
}

async function ask(method, path, body, type) {
  const headers = { "X-Closeup-Quiet": "1", ...(type && { "Content-Type": type }) };
  const response = await fetch(PREFIX + path, { method, headers, body }).catch(() => {
    throw new Refusal({ kind: "offline", message: "Closeup cannot be reached; is it still running?" });
  });
  if (response.ok && response.headers.has("Content-Disposition")) return response.blob();
  const result = await response.json().catch(() => {
    throw new Refusal({ kind: "fault", message: `the server's answer (${response.status}) could not be read` });
  });
  if (result.error?.status === 401) location.reload();
  if (result.error?.status) throw new Refusal(result.error);
  return result;
}

export const get = (path, parameters) => ask("GET", address(path, parameters));
export const upload = (path, file) => ask("POST", path, file, "application/octet-stream");
export const send = (method, path, fields) =>
  method === "DELETE"
    ? ask(method, address(path, fields))
    : ask(method, path, JSON.stringify(fields), "application/json");

export const thumbnail = (id) => `${PREFIX}/items/${id}/thumbnail`;
export const image = (id, longest) => address(`${PREFIX}/items/${id}/image`, { longest });

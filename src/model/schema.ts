// Pieces of JSON Schema.

export type Schema = Record<string, unknown>;

export const STRING = { type: 'string' };
export const INTEGER = { type: 'integer' };
export const NULL = { type: 'null' };

/** One of the OpenAPI document's named schemas. */
export function component(name: string): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

export function object(properties: Record<string, Schema>, required = Object.keys(properties)): Schema {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

/** It has no other properties. */
export function closedObject(properties: Record<string, Schema>, required?: string[]): Schema {
  return { ...object(properties, required), additionalProperties: false };
}

export function arrayOf(items: Schema): Schema {
  return { type: 'array', items };
}

export function anyOf(...schemas: Schema[]): Schema {
  return { anyOf: schemas };
}

// As much of the OpenAPI document as the page looks at.

export interface Operation {
  operationId?: string;
  description?: string;
  /** A reference to a parameter has neither. */
  parameters?: { name?: string; in?: string }[];
}

export interface PathItem {
  get?: Operation;
  post?: Operation;
}

export interface Api {
  openapi: string;
  info: object;
  tags: object[];
  paths: Record<string, PathItem>;
  components: object;
}

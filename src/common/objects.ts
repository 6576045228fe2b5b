// Narrowing values that come from a user, from JSON or from YAML.

export type Mapping = Readonly<Record<string, unknown>>;

/** An array is one, and a function is not. */
export const isObject = (value: unknown): value is Mapping => typeof value === 'object' && value !== null;

export const isMapping = (value: unknown): value is Mapping => isObject(value) && !Array.isArray(value);

/** Of any implementation of the DOM. */
export const isDomNode = (value: unknown): value is Mapping =>
  isObject(value) && 'nodeType' in value && 'isEqualNode' in value;

declare module '*?script' {
  /** The module and all that it imports, as one classic script. See script-plugin.ts. */
  const code: string;
  export default code;
}

/** The package has no types of its own, and only its two base classes are used. */
declare module 'readable-stream' {
  const stream: unknown;
  export default stream;
}

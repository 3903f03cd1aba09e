declare module '*.qrc' {
  /** The URL of the bundle built from this .qrc. */
  const url: string;
  export default url;
}

declare module '*?rcc' {
  /** The URL of the bundle built from this folder or generated code. */
  const url: string;
  export default url;
}

declare module '*.rcc' {
  /** The URL of this bundle. */
  const url: string;
  export default url;
}

declare module '*?rcc&inline' {
  /** The bundle built from this folder or .qrc, as a `data:` URL. */
  const url: string;
  export default url;
}

declare module '*?rcc&no-inline' {
  /** The URL of the bundle built from this folder or .qrc, which is a file of its own even in a library. */
  const url: string;
  export default url;
}

import { parseIndex } from '../../extensions/remote/format/parse-index.js';
import type { Piece, Release } from '../../extensions/remote/format/release.js';
import { writeIndex } from '../../extensions/remote/format/write-index.js';
import { buildRelease, checkSources, type BuildHooks } from './build-release.js';
import { checkOutput, keepOnly, replaceIndex, writePiece } from './output-folder.js';
import { listSources, type Source, type SourceOptions } from './sources.js';

export interface PublishOptions extends SourceOptions, Pick<BuildHooks, 'onProgress'> {
  /** Removes the pieces of earlier releases. */
  prune?: boolean;
}

export interface Published {
  readonly release: Release;
  /** The pieces that were missing or damaged. */
  readonly added: readonly Piece[];
  /** How many pieces were pruned. */
  readonly removed: number;
}

/** Publishes a folder, a .qrc or a bundle. Wherever it stops, the output's index has all its pieces. */
export function publish(input: string, output: string, options: PublishOptions): Published {
  checkOutput(output);
  return publishSources(input, listSources(input, [output], options), output, options);
}

/** The steps of {@link publish} after the listing. */
export function publishSources(
  input: string,
  sources: readonly Source[],
  output: string,
  { prune, onProgress }: Pick<PublishOptions, 'prune' | 'onProgress'>,
): Published {
  checkSources(input, sources);
  const added: Piece[] = [];
  const onPiece = (piece: Piece, bytes: Uint8Array): void => {
    if (writePiece(output, piece.hash, bytes)) added.push(piece);
  };
  const release = buildRelease(sources, { onPiece, onProgress });
  const index = writeIndex(release);
  // What a reader would refuse must not replace an index that it takes.
  parseIndex(index);
  replaceIndex(output, index);
  const removed = prune ? keepOnly(output, new Set(release.pieces.map(({ hash }) => hash))) : 0;
  return { release, added, removed };
}

import { QFileInfo } from 'qvfs';
import { createObjectUrl } from 'qvfs/web';
import { PREVIEW_FOLDER } from '../../names.js';
import { childOf, isResource, nameOf, parentOf } from '../../files/paths.js';
import { create } from '../common/dom.js';
import { isImage } from '../common/icons.js';

/** An element that shows an image, a stored page, or the page beside a style sheet. */
export async function previewOf(path: string): Promise<HTMLElement | undefined> {
  const shown = /\.css$/i.test(path) ? childOf(parentOf(path), 'index.html') : path;
  const info = new QFileInfo(shown);
  if (!info.isFile() || !info.isReadable()) return undefined;
  if (isImage(shown)) return imageOf(shown);
  return /\.html?$/i.test(shown) && !isResource(shown) ? frameOf(shown) : undefined;
}

async function imageOf(path: string): Promise<HTMLElement> {
  // In an <img>, even an SVG runs no scripts.
  const image = create('img', { src: await createObjectUrl(path), alt: `Preview of ${nameOf(path)}` });
  try {
    await image.decode();
    return image;
  } catch {
    return create('p', { className: 'placeholder' }, 'The browser cannot show this image.');
  } finally {
    URL.revokeObjectURL(image.src);
  }
}

function frameOf(path: string): HTMLElement {
  if (!navigator.serviceWorker?.controller) {
    return create('p', { className: 'placeholder' }, 'The preview needs the service worker. Try reloading the page.');
  }
  const src = PREVIEW_FOLDER + path.split('/').map(encodeURIComponent).join('/');
  return create('iframe', { src, title: `Preview of ${nameOf(path)}` });
}

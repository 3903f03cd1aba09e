import { loadResource, mount } from 'qvfs';
import resourcesUrl from '../resources/app.qrc';
import sampleUrl from '../sample?rcc';
import serviceWorkerUrl from '../service-worker.js?worker&url';
import { keepBundlesRegistered } from './files/bundles.js';
import { FILE_SYSTEM } from './names.js';
import { seed } from './seed.js';
import { clipboardActions } from './ui/actions/clipboard.js';
import { setUpControls } from './ui/actions/controls.js';
import { setUpCreating } from './ui/actions/creating.js';
import { deleteAction } from './ui/actions/deleting.js';
import { downloadAction } from './ui/actions/downloads.js';
import { setUpDragging } from './ui/actions/dragging.js';
import { movingActions } from './ui/actions/moving.js';
import { openAction } from './ui/actions/opening.js';
import { setUpUploads } from './ui/actions/uploads.js';
import { loadIcons } from './ui/common/icons.js';
import { notify, showError } from './ui/common/notices.js';
import { setUpHistoryPane } from './ui/history/history-pane.js';
import { setUpUndo } from './ui/history/undo.js';
import { setUpDetails } from './ui/inspector/details.js';
import { setUpScriptPane } from './ui/inspector/script-pane.js';
import { setUpViewer } from './ui/inspector/viewer.js';
import { setUpBreadcrumbs } from './ui/listing/breadcrumbs.js';
import { setUpListing } from './ui/listing/listing.js';
import { setUpAddress } from './ui/shell/address.js';
import { setUpLocale } from './ui/shell/locale.js';
import { setUpPanes } from './ui/shell/panes.js';
import { setUpSidebar } from './ui/shell/sidebar.js';
import { setUpTree } from './ui/shell/tree.js';
import { setUpDiskPane } from './ui/storage/disk-pane.js';
import { setUpRemotePane } from './ui/storage/remote-pane.js';
import { Workspace } from './workspace.js';

async function start(): Promise<void> {
  await Promise.all([loadResource(resourcesUrl), loadResource(sampleUrl, '/sample')]);
  await loadIcons();

  const fs = await mount(FILE_SYSTEM, { seed });
  fs.addEventListener('error', ({ error }) => showError(error));
  fs.addEventListener('close', () => notify('The storage was closed or cleared. Reload the page to go on.', 'error'));

  const workspace = new Workspace(fs);
  await setUpLocale(workspace);
  await keepBundlesRegistered(workspace, showError);

  setUpAddress(workspace);
  setUpPanes(workspace);
  setUpSidebar(workspace);
  setUpTree(workspace);
  setUpBreadcrumbs(workspace);
  const listing = setUpListing(workspace);
  setUpViewer(workspace);
  setUpScriptPane(workspace);
  setUpDiskPane(workspace);
  setUpRemotePane(workspace, listing);
  setUpHistoryPane(workspace);
  setUpUndo(workspace);
  setUpDetails(workspace);
  setUpDragging(workspace);
  setUpUploads(workspace);
  setUpControls(workspace, listing, [
    [openAction(workspace), ...setUpCreating(workspace)],
    clipboardActions(workspace, listing),
    [...movingActions(workspace), downloadAction(workspace)],
    [deleteAction(workspace)],
  ]);
}

// Any action that fails ends up here, to be put into words.
addEventListener('unhandledrejection', (event) => showError(event.reason));

if ('serviceWorker' in navigator) {
  const type = import.meta.env.DEV ? 'module' : 'classic';
  navigator.serviceWorker.register(serviceWorkerUrl, { type }).catch((error: unknown) => {
    // Starting offline can get here too, with the worker of an earlier visit in place.
    if (!navigator.serviceWorker.controller) console.warn('No previews and no offline start:', error);
  });
}
void start();

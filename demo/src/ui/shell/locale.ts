import { QLocale, QSettings } from 'qvfs';
import type { Workspace } from '../../workspace.js';
import { byId } from '../common/dom.js';

const KEY = 'resources/locale';
const DEFAULT = 'en_US';

/** Keeps the locale of resources in `~/.config/qvfs/workspace.conf`, and follows that file whoever changes it. */
export async function setUpLocale(workspace: Workspace): Promise<void> {
  const settings = await QSettings.load('qvfs', 'workspace');
  const select = byId<HTMLSelectElement>('locale');
  let applied: string | undefined;

  function apply(): void {
    const stored = settings.value(KEY, DEFAULT, String);
    const locale = [...select.options].some(({ value }) => value === stored) ? stored : DEFAULT;
    if (locale === applied) return;
    select.value = applied = locale;
    QLocale.setDefault(locale);
    workspace.refresh();
  }

  select.onchange = async () => {
    settings.setValue(KEY, select.value);
    apply();
    if (!(await settings.sync())) throw settings.lastError();
  };
  apply();
  workspace.revision.onChange(() => void settings.sync().then(apply));
}

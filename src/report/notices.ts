import { isAccountNotice } from '../account/notice.js';
import { folderInNotice } from '../common/run-folder.js';
import { SHARD_FILES_NOTICE } from '../tap/diagnostics.js';

/** Whether a report shows this notice. The others hold data for the programs that read the stream. */
export const isNoticeForPeople = (notice: string): boolean =>
  !notice.startsWith(SHARD_FILES_NOTICE) && !isAccountNotice(notice) && folderInNotice(notice) === undefined;

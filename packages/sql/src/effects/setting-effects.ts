import { ACTS, type Effect, HOLDS, SETS } from './effects.js';

/** Settings and pragmas that cannot change what a select gives. Any other may. */
const HARMLESS = new Set(
  `application_name client_min_messages constraints enable_indexscan enable_nestloop enable_seqscan idle_in_transaction_session_timeout jit
  lock_timeout maintenance_work_mem plan_cache_mode random_page_cost statement_timeout synchronous_commit work_mem
  foreign_key_checks innodb_lock_wait_timeout lock_wait_timeout max_execution_time max_statement_time net_read_timeout net_write_timeout
  sql_log_bin sql_safe_updates unique_checks wait_timeout
  auto_vacuum busy_timeout cache_size defer_foreign_keys foreign_keys incremental_vacuum journal_mode journal_size_limit mmap_size optimize
  page_size synchronous temp_store user_version wal_autocheckpoint wal_checkpoint`.split(/\s+/),
);

/** `isLocal`: it lasts only until the transaction ends. */
export function settingEffect(name: string, isLocal: boolean): Effect {
  if (HARMLESS.has(name.toLowerCase())) return ACTS;
  return isLocal ? HOLDS : SETS;
}

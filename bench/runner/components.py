"""Sorts a profile's functions into components.

There are no call stacks, so a function counts where it mostly belongs, whoever called it.
"""

import re

COMPONENTS = {
    "lookup": "page look-up", "replacement": "replacement", "locks": "locks", "wal": "WAL",
    "io": "I/O", "executor": "executor", "kernel": "other kernel", "other": "other",
}

_KERNEL_IO = re.compile(
    r"ext4|xfs|btrfs|jbd2|filemap|folio|iomap|blk|bio|virtqueue|vp_notify|nvme|scsi|vfs_|xas?_"
    r"|pread|pwrite|lseek|dio_|buffer_head|_buffers?$|block_|page_cache|pagecache|generic_.*write"
    r"|copy_user|rep_movs|copy_(page_)?(to|from)_iter|^copy(in|out)$|mark_page_accessed"
    r"|mark_buffer_dirty|fault_in_readable|^inode_|^file_")
_LIBRARY_IO = re.compile("pread|pwrite|lseek")
_EXTENSION_LOOKUP = re.compile("swizzle|guess", re.IGNORECASE)
# The first match counts.
_SERVER = [(component, re.compile(pattern)) for component, pattern in [
    ("replacement", r"^(Strategy|ClockSweep|BgBufferSync|SyncOneBuffer|InvalidateVictim|"
                    r"GetVictim|BufReplace|.*BufferToRing|GetBufferFromRing)"),
    ("locks", r"^(LWLock|Lock(Buffer|BufHdr|Acquire|Release|Relation|Reassign|Tag)|Unlock(?!Rel"
              r"easeBuffer)|ConditionalLock|s_lock|perform_spin|WaitBufHdr|FastPath|GrantLock|"
              r"RemoveLocalLock|ProcReleaseLocks|.*XactLock|PGSemaphore|SetupLockInTable)"),
    ("lookup", r"^(BufTable|hash_search|hash_bytes$|tag_hash|get_hash_value|BufferAlloc|"
               r"(Start)?ReadBuffer|ReadRecentBuffer|Pin.*Buffer|Unpin|ReleaseBuffer|"
               r"UnlockReleaseBuffer|ReleaseAndRead|IncrBufferRef|.*PrivateRefCount|"
               r"BufferGetBlockNumber)"),
    ("wal", r"^(X[Ll]og|WAL|Wal|.*XLog|pg_comp_crc32c|log_heap|ReserveXLog)"),
    ("io", r"^(pgaio|md[a-z_]+$|_mdfd|smgr|File[A-Z]|FlushBuffer|(Wait|Async)ReadBuffers|"
           r".*BufferIO|pg_checksum|PageIsVerified|PageSetChecksum|read_stream|IoWorker|"
           r"(shared_)?buffer_(readv|stage)|pgstat_count_.*io_op|.*Writeback)"),
    ("executor", r"^(Exec|exec_|standard_Exec|_?bt|_?heap|Heap|index_|Index|tts_|slot_|"
                 r"tuple|Tuple|int[248]|numeric|plpgsql|_?SPI|FunctionCall|fmgr|Page[A-Z]|"
                 r"nocache|SeqNext|agg_|.*_var$|generate_series|GetSnapshot|XidIn|TransactionId|"
                 r"Expr|CheckExpr|expr_setup|RelationGetBufferFor)"),
]]


def component_of(library: str, function: str) -> str:
    if library.startswith("[kernel"):
        return "io" if _KERNEL_IO.search(function) else "kernel"
    if library == "bpreplace.so":
        return "lookup" if _EXTENSION_LOOKUP.search(function) else "replacement"
    if library == "plpgsql.so":
        return "executor"
    if library == "postgres":
        return next((name for name, pattern in _SERVER if pattern.match(function)), "other")
    return "io" if _LIBRARY_IO.search(function) else "other"

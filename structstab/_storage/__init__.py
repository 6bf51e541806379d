"""Saved results: plain files, in folders that appear whole and never lose what they held."""

from structstab._storage.files import (
    ARRAYS,
    FORMAT_VERSION,
    NEWEST_FORMAT,
    RECORD,
    FilePath,
    check_entries,
    csv_text,
    excel_name,
    file_checksum,
    folder_of,
    inert,
    is_saved_fit,
    is_saved_run,
    json_text,
    plain,
    read_record,
    saved_files,
    write_excel_copy,
    write_text,
)
from structstab._storage.folder import (
    ResultFolder,
    check_destination,
    check_result_folder,
    clear_abandoned,
    locked,
    next_archive,
    staging_in,
    swap,
)

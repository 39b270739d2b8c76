using Delphi.Store.Tables;

namespace Delphi.Features.Streams;

internal static class StreamPurge
{
    /// <summary>The part of <see cref="RunTable.Purge"/> that deletes the runs' streams.</summary>
    public const string Items = $"DELETE FROM delphi.stream_items WHERE run_id = ANY ({RunTable.PurgedIds})";
}

using Delphi.Model.State;
using Delphi.Store.Tables;
using Npgsql;
using NpgsqlTypes;

namespace Delphi.Store.Runs;

/// <summary>Writes new runs by binary COPY, which costs more round trips than an insert and less for each row.</summary>
internal static class RunCopy
{
    public static async Task WriteAsync(RunTransaction transaction)
    {
        if (transaction.Runs.Where(run => run.New is not null).ToList() is [_, ..] runs)
        {
            await CopyRunsAsync(transaction, runs);
            await CopyQueueRowsAsync(transaction, runs);
            await CopyHistoryAsync(transaction, runs);
        }
    }

    private static async Task CopyRunsAsync(RunTransaction transaction, List<LockedRun> runs)
    {
        await using var copy = await transaction.Connection.BeginBinaryImportAsync("""
            COPY delphi.runs (tenant, created_at, id, definition, workflow, status, state, input, trace, parent, forked_from, idempotency_key, tags)
            FROM STDIN (FORMAT BINARY)
            """);
        foreach (var run in runs)
        {
            await BeginRowAsync(copy, transaction.Tenant, transaction.Now, run);
            await copy.WriteAsync(run.Definition.Id, NpgsqlDbType.Bigint);
            await copy.WriteAsync(run.Definition.Workflow, NpgsqlDbType.Text);
            await copy.WriteAsync(run.State.Status.Spelling(), NpgsqlDbType.Text);
            await copy.WriteAsync(run.NewState, NpgsqlDbType.Text);
            await copy.WriteAsync(run.New!.Input, NpgsqlDbType.Text);
            await copy.WriteAsync(run.Trace, NpgsqlDbType.Uuid);
            await copy.WriteAsync(run.State.Parent, NpgsqlDbType.Uuid);
            await copy.WriteAsync(run.New.ForkedFrom, NpgsqlDbType.Uuid);
            await copy.WriteAsync(run.New.IdempotencyKey, NpgsqlDbType.Text);
            await copy.WriteAsync(RunTags.ToJson(run.New.Tags), NpgsqlDbType.Jsonb);
        }

        await copy.CompleteAsync();
    }

    // A run that has only just started holds no lease.
    private static async Task CopyQueueRowsAsync(RunTransaction transaction, List<LockedRun> runs)
    {
        await using var copy = await transaction.Connection.BeginBinaryImportAsync(
            "COPY delphi.queue (tenant, due_at, run_id, work, lane, needs, lease, interrupted) FROM STDIN (FORMAT BINARY)");
        foreach (var run in runs)
        {
            foreach (var (work, row) in run.Transition.Rows())
            {
                await BeginRowAsync(copy, transaction.Tenant, row.DueAt, run);
                await copy.WriteAsync(work, NpgsqlDbType.Integer);
                await copy.WriteAsync((short)row.Lane, NpgsqlDbType.Smallint);
                await copy.WriteAsync(row.Needs, NpgsqlDbType.Bigint);
                await copy.WriteAsync(row.Lease, NpgsqlDbType.Bigint);
                await copy.WriteAsync(row.Interrupted, NpgsqlDbType.Boolean);
            }
        }

        await copy.CompleteAsync();
    }

    private static async Task CopyHistoryAsync(RunTransaction transaction, List<LockedRun> runs)
    {
        await using var copy = await transaction.Connection.BeginBinaryImportAsync(
            "COPY delphi.history (tenant, at, run_id, stamp, sequence, entries) FROM STDIN (FORMAT BINARY)");
        foreach (var run in runs)
        {
            await BeginRowAsync(copy, transaction.Tenant, transaction.Now, run);
            await copy.WriteAsync(transaction.Stamp, NpgsqlDbType.Bigint);
            await copy.WriteAsync(run.State.Sequence, NpgsqlDbType.Integer);
            await copy.WriteAsync(HistoryRecord.ToJson(run.Transition.History), NpgsqlDbType.Text);
        }

        await copy.CompleteAsync();
    }

    private static async Task BeginRowAsync(NpgsqlBinaryImporter copy, string tenant, DateTime time, LockedRun run)
    {
        await copy.StartRowAsync();
        await copy.WriteAsync(tenant, NpgsqlDbType.Text);
        await copy.WriteAsync(time, NpgsqlDbType.TimestampTz);
        await copy.WriteAsync(run.Id, NpgsqlDbType.Uuid);
    }
}

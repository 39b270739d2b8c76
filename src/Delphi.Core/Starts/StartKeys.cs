using System.Text.Json;

namespace Delphi;

/// <summary>Gives each idempotency key to the first run that asks for it.</summary>
internal static class StartKeys
{
    /// <summary>Stores those of <paramref name="runs"/> whose key is free, and returns for each the id of the run that has its key.</summary>
    public static async Task<IReadOnlyList<Guid>> StartAsync(RunTransaction transaction, IReadOnlyList<NewRun> runs)
    {
        var owners = runs.Select(run => run.Id).ToArray();
        var keyed = Enumerable.Range(0, runs.Count).Where(index => runs[index].IdempotencyKey is not null).ToArray();
        await transaction.ReadAsync(keyed.Length == 0 ? [] : Take(transaction.Tenant, runs, keyed, owners));
        foreach (var run in runs.Where((run, index) => run.Id == owners[index]))
        {
            transaction.Start(run);
        }

        // A repeat writes nothing, and the first start may be on the primary alone.
        if (transaction.Runs.Count == 0 && keyed.Length > 0)
        {
            transaction.Write(CommitWatch.AwaitStandby);
        }

        return owners;
    }

    public static Statement ReadFirsts(Guid[] owners, Action<(Guid Id, string Workflow, string Input)> onRun) => Statement.Query(
        "SELECT id, workflow, input FROM delphi.runs WHERE id = ANY ($1)",
        [owners],
        row => onRun((row.GetGuid(0), row.GetString(1), row.GetString(2))));

    /// <summary>Refuses a repeated start that asks for something else than the first did.</summary>
    public static void EnsureSame(NewRun repeat, LiveWorkflow workflow, (Guid Id, string Workflow, string Input) first, PayloadSerializer serializer)
    {
        var difference = first.Workflow != workflow.Name ? $"the workflow '{first.Workflow}'"
            : first.Input != repeat.Input && !MeanTheSame(first.Input, repeat.Input, workflow, serializer) ? "another input"
            : null;
        if (difference is not null)
        {
            throw new DelphiConflictException($"The idempotency key belongs to the run {first.Id}, which was started with {difference}.");
        }
    }

    // Keys are inserted in order, so that two batches cannot deadlock over them.
    private static Statement[] Take(string tenant, IReadOnlyList<NewRun> runs, int[] keyed, Guid[] owners)
    {
        var hashes = Array.ConvertAll(keyed, index => StorableText.Hash(runs[index].IdempotencyKey!));
        var next = 0;
        return
        [
            Statement.Command(
                """
                INSERT INTO delphi.start_keys (tenant, key_hash, run_id)
                SELECT $1, key_hash, run_id FROM unnest($2, $3) WITH ORDINALITY k (key_hash, run_id, position) ORDER BY key_hash, position
                ON CONFLICT DO NOTHING
                """,
                tenant, hashes, Array.ConvertAll(keyed, index => runs[index].Id)),
            Statement.Query(
                """
                SELECT (SELECT run_id FROM delphi.start_keys WHERE tenant = $1 AND key_hash = k.key_hash)
                FROM unnest($2) WITH ORDINALITY k (key_hash, position) ORDER BY position
                """,
                [tenant, hashes],

                // The key's run was purged between the two statements. The empty id finds no run, so the start is tried again.
                row => owners[keyed[next++]] = row.GetFieldValue<Guid?>(0) ?? Guid.Empty),
        ];
    }

    // Compared as the workflow reads them, so that spacing, order and the case of names do not count.
    private static bool MeanTheSame(string first, string second, LiveWorkflow workflow, PayloadSerializer serializer)
    {
        try
        {
            return JsonElement.DeepEquals(Normalize(first), Normalize(second));
        }
        catch (Exception error) when (error is DelphiException or InvalidOperationException or ArgumentException)
        {
            return false;
        }

        JsonElement Normalize(string json) => PayloadSerializer.Parse(
            serializer.Write(serializer.Read(json, workflow.InputType, workflow.InputSubject), workflow.InputType, workflow.InputSubject));
    }
}

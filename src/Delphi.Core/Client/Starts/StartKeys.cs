using System.Text.Json;
using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Store.Runs;
using Delphi.Store.Sql;
using Delphi.Store.Tables;

namespace Delphi.Client.Starts;

/// <summary>Gives each idempotency key to the first run that asks for it.</summary>
internal static class StartKeys
{
    // Each costs a shared batch a millisecond.
    private const int MaxHeldInBatch = 25;

    /// <summary>Stores those of <paramref name="runs"/> whose key is free, and returns for each the id of the run that has its key.</summary>
    /// <exception cref="KeyHeldException">An open transaction holds one of the keys.</exception>
    public static async Task<IReadOnlyList<Guid>> StartAsync(RunTransaction transaction, IReadOnlyList<NewRun> runs)
    {
        var owners = await StartAsync(transaction, runs, maxHeld: 1);

        // Keys are tried in the order of their hashes, and those after the first that is held are left untried.
        var held = runs.Where((_, index) => owners[index] is null).Select(run => run.IdempotencyKey!);
        return held.MinBy(key => Convert.ToHexString(StorableText.Hash(key)), StringComparer.Ordinal) is { } first
            ? throw new KeyHeldException(first)
            : Array.ConvertAll(owners, owner => owner!.Value);
    }

    /// <summary>The same for starts that have nothing to do with each other. One whose key may be held gets null.</summary>
    public static async Task<IReadOnlyList<Guid?>> StartEachAsync(RunTransaction transaction, IReadOnlyList<NewRun> runs) =>
        await StartAsync(transaction, runs, MaxHeldInBatch);

    public static Statement ReadFirsts(Guid[] owners, Action<(Guid Id, string Workflow, string Input)> onRun) => Statement.Query(
        "SELECT id, workflow, input FROM delphi.runs WHERE id = ANY ($1)",
        [owners],
        row => onRun((row.GetGuid(0), row.GetString(1), row.GetString(2))));

    /// <summary>Refuses a repeated start that asks for something else than the first did.</summary>
    public static void EnsureSame(NewRun repeat, LiveWorkflow workflow, (Guid Id, string Workflow, string Input) first, PayloadSerializer serializer)
    {
        var difference = first.Workflow != workflow.Name ? $"the workflow '{first.Workflow}'"
            : AppMark.Remove(first.Input) != AppMark.Remove(repeat.Input) && !MeanTheSame(first.Input, repeat.Input, workflow, serializer)
                ? "another input"
            : null;
        if (difference is not null)
        {
            throw new DelphiConflictException($"The idempotency key belongs to the run {first.Id}, which was started with {difference}.");
        }
    }

    private static async Task<Guid?[]> StartAsync(RunTransaction transaction, IReadOnlyList<NewRun> runs, int maxHeld)
    {
        var owners = runs.Select(run => (Guid?)run.Id).ToArray();
        var keyed = Enumerable.Range(0, runs.Count).Where(index => runs[index].IdempotencyKey is not null).ToArray();
        await transaction.ReadAsync(keyed.Length == 0 ? [] : [Take(transaction.Tenant, runs, keyed, owners, maxHeld)]);
        foreach (var run in runs.Where((run, index) => run.Id == owners[index]))
        {
            transaction.Start(run);
        }

        // A repeat writes nothing, and the first start may be on the primary alone.
        if (transaction.Runs.Count == 0 && keyed.Length > 0)
        {
            transaction.Write(StandbyConfirmation.Await);
        }

        return owners;
    }

    private static Statement Take(string tenant, IReadOnlyList<NewRun> runs, int[] keyed, Guid?[] owners, int maxHeld)
    {
        // The empty id of a key that has just been purged finds no run, so that start is tried again.
        var next = 0;
        return StartKeyTable.Take(tenant, Array.ConvertAll(keyed, index => runs[index]), maxHeld, owner => owners[keyed[next++]] = owner);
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
            serializer.Show(serializer.Read(json, workflow.InputType, workflow.InputSubject), workflow.InputType, workflow.InputSubject));
    }
}

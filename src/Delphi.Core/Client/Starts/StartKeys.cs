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
    /// <summary>Stores those of <paramref name="runs"/> whose key is free, and returns for each the id of the run that has its key.</summary>
    /// <exception cref="KeyHeldException">An open transaction holds one of the keys.</exception>
    public static async Task<IReadOnlyList<Guid>> StartAsync(RunTransaction transaction, IReadOnlyList<NewRun> runs)
    {
        var owners = new Guid?[runs.Count];
        await transaction.ReadAsync(Take(transaction.Tenant, runs, owners, maxHeld: 1));
        StartOwners(transaction, runs, owners);

        // Keys are tried in the order of their hashes, and those after the first that is held are left untried.
        var held = runs.Where((_, index) => owners[index] is null).Select(run => run.IdempotencyKey!);
        return held.MinBy(key => Convert.ToHexString(StorableText.Hash(key)), StringComparer.Ordinal) is { } first
            ? throw new KeyHeldException(first)
            : Array.ConvertAll(owners, owner => owner!.Value);
    }

    /// <summary>Finds each run's owner: the run that has its key, itself if it has no key, or null if the key may be held.</summary>
    public static Statement[] Take(string tenant, IReadOnlyList<NewRun> runs, Guid?[] owners, int maxHeld)
    {
        List<int> keyed = [];
        for (var index = 0; index < runs.Count; index++)
        {
            owners[index] = runs[index].Id;
            if (runs[index].IdempotencyKey is not null)
            {
                keyed.Add(index);
            }
        }

        // The empty id of a key that has just been purged finds no run, so that start is tried again.
        var next = 0;
        return keyed.Count == 0
            ? []
            : [StartKeyTable.Take(tenant, [.. keyed.Select(index => runs[index])], maxHeld, owner => owners[keyed[next++]] = owner)];
    }

    /// <summary>Stores the runs that <see cref="Take"/> has found to be their own keys' owners.</summary>
    public static void StartOwners(RunTransaction transaction, IReadOnlyList<NewRun> runs, Guid?[] owners)
    {
        foreach (var run in runs.Where((run, index) => run.Id == owners[index]))
        {
            transaction.Start(run);
        }

        // A repeat writes nothing, and the first start may be on the primary alone.
        if (transaction.Runs.Count == 0 && runs.Count > 0)
        {
            transaction.Write(StandbyConfirmation.Await);
        }
    }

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

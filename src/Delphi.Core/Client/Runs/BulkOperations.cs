namespace Delphi;

/// <summary>What became of each run in an operation on many.</summary>
public sealed class BulkResult
{
    internal BulkResult(Guid[] done, Dictionary<Guid, string> refused) => (Done, Refused) = (done, refused);

    /// <summary>The runs that took it.</summary>
    public IReadOnlyList<Guid> Done { get; }

    /// <summary>Why each of the others did not. They are unchanged.</summary>
    public IReadOnlyDictionary<Guid, string> Refused { get; }
}

/// <summary>Retries or cancels many runs, each in a transaction of its own, so that one which refuses holds up no other.</summary>
public static class BulkOperations
{
    internal const int MaxRuns = 1000;

    // Leaves connections for the tenant's steps.
    private const int AtOnce = 4;

    /// <summary>Does <see cref="RunHandle.RetryAsync"/> to each run.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="runIds">Up to 1,000 runs.</param>
    /// <param name="cancellationToken">Stops the work. The runs already retried stay so.</param>
    public static Task<BulkResult> RetryRunsAsync(
        this DelphiClient client, IReadOnlyCollection<Guid> runIds, CancellationToken cancellationToken = default) =>
        ApplyAsync(client, runIds, (run, cancellation) => run.RetryAsync(cancellation), cancellationToken);

    /// <summary>Does <see cref="RunHandle.CancelAsync"/> to each run.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="runIds">Up to 1,000 runs.</param>
    /// <param name="rollback">Whether to undo their completed steps first.</param>
    /// <param name="reason">Becomes each run's error.</param>
    /// <param name="cancellationToken">Stops the work. The runs already cancelled stay so.</param>
    public static Task<BulkResult> CancelRunsAsync(
        this DelphiClient client,
        IReadOnlyCollection<Guid> runIds,
        bool rollback = false,
        string? reason = null,
        CancellationToken cancellationToken = default) =>
        ApplyAsync(client, runIds, (run, cancellation) => run.CancelAsync(rollback, reason, cancellation), cancellationToken);

    /// <summary>Does <see cref="RunHandle.TerminateAsync"/> to each run.</summary>
    /// <param name="client">The tenant's client.</param>
    /// <param name="runIds">Up to 1,000 runs.</param>
    /// <param name="rollback">Whether to undo their completed steps first.</param>
    /// <param name="reason">Becomes each run's error.</param>
    /// <param name="cancellationToken">Stops the work. The runs already terminated stay so.</param>
    public static Task<BulkResult> TerminateRunsAsync(
        this DelphiClient client,
        IReadOnlyCollection<Guid> runIds,
        bool rollback = false,
        string? reason = null,
        CancellationToken cancellationToken = default) =>
        ApplyAsync(client, runIds, (run, cancellation) => run.TerminateAsync(rollback, reason, cancellation), cancellationToken);

    private static async Task<BulkResult> ApplyAsync(
        DelphiClient client, IReadOnlyCollection<Guid> runIds, Func<RunHandle, CancellationToken, Task> operate, CancellationToken cancellation)
    {
        Guid[] ids = runIds.Count <= MaxRuns
            ? [.. runIds.Distinct()]
            : throw new DelphiValidationException($"There are {runIds.Count} runs; one call takes at most {MaxRuns}.");

        // A tenant that does not exist is an error, and not a refusal by each run.
        await client.TenantAsync(cancellation);
        var refusals = new string?[ids.Length];
        var pace = new ParallelOptions { MaxDegreeOfParallelism = AtOnce, CancellationToken = cancellation };
        await Parallel.ForAsync(0, ids.Length, pace, ApplyToAsync);
        return new(
            [.. ids.Where((_, index) => refusals[index] is null)],
            ids.Zip(refusals).Where(run => run.Second is not null).ToDictionary(run => run.First, run => run.Second!));

        async ValueTask ApplyToAsync(int index, CancellationToken stopping)
        {
            try
            {
                await operate(client.GetRun(ids[index]), stopping);
            }
            catch (DelphiException error) when (error is DelphiConflictException or DelphiNotFoundException)
            {
                refusals[index] = error.Message;
            }
        }
    }
}

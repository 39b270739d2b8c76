using System.Runtime.CompilerServices;
using System.Text.Json;
using Delphi.Client;
using Delphi.Client.Runs;
using Delphi.Model.Payloads;
using Delphi.Model.Transitions.Events;
using Delphi.Runtime.Attempts;

namespace Delphi;

/// <summary>
/// Reads and operates one run. Every call throws <see cref="DelphiNotFoundException"/> if the tenant has no such run, and
/// <see cref="DelphiConflictException"/> if the run's state does not allow it.
/// </summary>
public abstract partial class RunHandle
{
    private protected RunHandle(DelphiClient client, Guid id) => (Client, Id) = (client, id);

    /// <summary>The run's id.</summary>
    public Guid Id { get; }

    internal DelphiClient Client { get; }

    private PayloadSerializer Serializer => Client.Serializer;

    /// <summary>Reads the run's status, output and steps.</summary>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<RunDetails> GetAsync(CancellationToken cancellationToken = default) =>
        await (await TenantAsync(cancellationToken)).Reader.GetAsync(Id, Client.Redacts, cancellationToken);

    /// <summary>Reads an async method's calls, latest first; a graph has none. A page may be short and still have a next.</summary>
    /// <param name="cursor">The previous page's <see cref="Page{T}.Next"/>.</param>
    /// <param name="limit">The most ended calls to return, up to 1,000. The first page also has all that are open.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<Page<CallDetails>> GetCallsAsync(string? cursor = null, int limit = 50, CancellationToken cancellationToken = default) =>
        await (await TenantAsync(cancellationToken)).Reader.GetCallsAsync(Id, Client.Redacts, cursor, limit, cancellationToken);

    /// <summary>Reads all that the run has published, by name. It needs no worker, and works after the run has ended.</summary>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<IReadOnlyDictionary<string, JsonElement>> GetStateAsync(CancellationToken cancellationToken = default) =>
        (await ReadStateAsync(only: null, cancellationToken)).ToDictionary(each => each.Key, each => PayloadSerializer.Parse(each.Value));

    /// <summary>Reads one value that the run has published, if it has.</summary>
    /// <typeparam name="T">The value's type.</typeparam>
    /// <param name="state">Which value.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<Maybe<T>> GetStateAsync<T>(State<T> state, CancellationToken cancellationToken = default) =>
        (await ReadStateAsync(state.Name, cancellationToken)).TryGetValue(state.Name, out var json)
            ? new(Serializer.ReadOwn<T>(json, state.Subject))
            : default;

    /// <summary>Reads the run's history, oldest first.</summary>
    /// <param name="after">The number of the last entry already read.</param>
    /// <param name="limit">The most entries to return.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<IReadOnlyList<HistoryEntry>> GetHistoryAsync(
        int after = 0, int limit = int.MaxValue, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(after);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(limit);
        return await (await TenantAsync(cancellationToken)).Reader.GetHistoryAsync(Id, after, limit, cancellationToken);
    }

    /// <summary>Gives each entry of the run's history as it is made, until the run ends. It holds no connection while it waits.</summary>
    /// <param name="after">The number of the last entry already read.</param>
    /// <param name="cancellationToken">Stops the following.</param>
    public async IAsyncEnumerable<HistoryEntry> FollowHistoryAsync(
        int after = 0, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(after);
        for (HistoryUpdate? update = null; update?.EndedAs is null;)
        {
            update = await WaitForUpdateAsync(after, cancellationToken);
            foreach (var entry in update.Entries)
            {
                after = entry.Sequence;
                yield return entry;
            }
        }
    }

    /// <summary>Cancels the run's attempts and children. It is <c>CANCELLED</c> once they have stopped. Safe to repeat.</summary>
    /// <param name="rollback">Whether to undo its completed steps first.</param>
    /// <param name="reason">Becomes the run's error.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public Task CancelAsync(bool rollback = false, string? reason = null, CancellationToken cancellationToken = default) =>
        StopAsync(rollback, reason, force: false, cancellationToken);

    /// <summary>Cancels the run, and gives an async method no chance to clean up, or no more. For a graph it is the same as cancelling.</summary>
    /// <param name="rollback">Whether to undo its completed steps first.</param>
    /// <param name="reason">Becomes the run's error.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public Task TerminateAsync(bool rollback = false, string? reason = null, CancellationToken cancellationToken = default) =>
        StopAsync(rollback, reason, force: true, cancellationToken);

    /// <summary>Starts no more attempts until the run is resumed. Those under way finish, and its clocks keep running.</summary>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public Task PauseAsync(CancellationToken cancellationToken = default) => ApplyAsync(new RunEvent.Paused(Client.Actor), cancellationToken);

    /// <summary>Lets a paused run go on.</summary>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public Task ResumeAsync(CancellationToken cancellationToken = default) => ApplyAsync(new RunEvent.Resumed(Client.Actor), cancellationToken);

    /// <summary>
    /// Takes a failed or cancelled run up again with fresh retries. Completed steps are kept, unless they or a step before
    /// them were rolled back. Work that was not rolled back keeps its idempotency key, and a child that failed is retried too.
    /// </summary>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task RetryAsync(CancellationToken cancellationToken = default) =>
        await (await TenantAsync(cancellationToken)).Operations.RetryAsync(Id, Client.Actor, cancellationToken);

    /// <summary>The run's tenant, once the run has left whichever buffer it may be in.</summary>
    internal async ValueTask<Tenant> TenantAsync(CancellationToken cancellation)
    {
        var tenant = await Client.TenantAsync(cancellation);
        await tenant.Starter.WaitUntilStoredAsync(Id, cancellation);
        return tenant;
    }

    /// <summary>Waits until the run has later entries or has ended.</summary>
    internal async Task<HistoryUpdate> WaitForUpdateAsync(int after, CancellationToken cancellation)
    {
        var tenant = await TenantAsync(cancellation);
        return await StepWaits.ForRunAsync(
            tenant.Watcher.WaitAsync(Id, after, () => tenant.Reader.GetUpdateAsync(Id, after, cancellation), cancellation));
    }

    /// <summary>Null if there is none yet.</summary>
    internal async Task<HistoryUpdate?> ReadUpdateAsync(int after, CancellationToken cancellation) =>
        await (await TenantAsync(cancellation)).Reader.GetUpdateAsync(Id, after, cancellation);

    private async Task<Dictionary<string, string>> ReadStateAsync(string? only, CancellationToken cancellation) =>
        await (await TenantAsync(cancellation)).Reader.GetStateAsync(Id, only, Client.Redacts, cancellation);

    private Task StopAsync(bool rollback, string? reason, bool force, CancellationToken cancellation)
    {
        LimitOptions.Check("The reason", reason?.Length ?? 0, "characters", nameof(LimitOptions.MaxNameLength), Serializer.Limits.MaxNameLength);
        var storable = reason is null ? null : StorableText.Clean(reason, reason.Length);
        return ApplyAsync(new RunEvent.Cancelled(rollback, storable, Client.Actor, force), cancellation);
    }

    private async Task ApplyAsync(RunEvent happened, CancellationToken cancellation) =>
        await (await TenantAsync(cancellation)).Operations.ApplyAsync(Id, happened, cancellation);
}

/// <summary>A handle on a run whose output has a known type.</summary>
/// <typeparam name="TOutput">The run's output.</typeparam>
public sealed class RunHandle<TOutput> : RunHandle
{
    private readonly string? _workflow;

    internal RunHandle(DelphiClient client, Guid id, string? workflow)
        : base(client, id) => _workflow = workflow;

    /// <summary>The same run, with what is done to it recorded in history as someone's.</summary>
    /// <param name="actor">Who is acting.</param>
    public RunHandle<TOutput> As(string actor) => new(Client.As(actor), Id, _workflow);

    /// <summary>Waits for the run to end, in whichever process, and gives its output. The wait holds no connection.</summary>
    /// <param name="cancellationToken">Stops the waiting, not the run.</param>
    /// <exception cref="RunFailedException">The run failed or was cancelled.</exception>
    public async Task<TOutput> GetResultAsync(CancellationToken cancellationToken = default)
    {
        var tenant = await TenantAsync(cancellationToken);
        var output = await StepWaits.ForRunAsync(tenant.Watcher.WaitForEndAsync(
            (Id, tenant.Id, _workflow),
            () => tenant.Reader.GetOutputAsync(Id, _workflow, Client.Catalog, cancellationToken),
            ended => RunReader.OutputOf(ended, Client.Catalog),
            cancellationToken));
        return Client.Serializer.Read<TOutput>(output, "The run's output");
    }

    /// <summary>Starts a new run in which a step, and all that depends on it, runs again. Other completed steps keep their outputs.</summary>
    /// <param name="step">The first step to run again.</param>
    /// <param name="cancellationToken">Stops the waiting.</param>
    public async Task<RunHandle<TOutput>> ForkAsync(string step, CancellationToken cancellationToken = default) =>
        new(Client, await (await TenantAsync(cancellationToken)).Operations.ForkAsync(Id, step, Client.Actor, cancellationToken), _workflow);
}

using System.Collections.Immutable;
using Delphi.Authoring.Methods;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Model.State;
using Delphi.Model.Transitions;
using Delphi.Model.Transitions.Events;
using Delphi.Store.Connections;
using Delphi.Store.Runs;
using Delphi.Store.Timing;
using Microsoft.Extensions.DependencyInjection;
using Npgsql;

namespace Delphi.Runtime.Attempts;

/// <summary>The context that a step gets, which also keeps the attempt's timeouts.</summary>
internal sealed class AttemptContext : StepContext, IAsyncDisposable
{
    private readonly Lazy<AsyncServiceScope> _scope;
    private readonly StepStorage _storage;
    private readonly ITimer? _timeout;
    private readonly ITimer? _heartbeatTimeout;
    private ImmutableStack<string?> _loaded = [];
    private bool _hasBegun;
    private volatile bool _hasProgressed;
    private volatile string? _resumedFrom;

    public AttemptContext(Attempt attempt, StepStorage storage, PayloadSerializer serializer, IServiceScopeFactory scopes)
    {
        (Current, _storage, Serializer, _scope) = (attempt, storage, serializer, new(scopes.CreateAsyncScope));
        Item = attempt.Work.Kind == WorkKind.Item ? attempt.Work.Item : null;
        _timeout = attempt.Work.TimesOutAt is null ? null : CancelAfter(attempt.Node.Timeout!.Value, Leases.TimedOut(attempt.Node));
        _heartbeatTimeout = attempt.Work.HeartbeatBy is null
            ? null
            : CancelAfter(attempt.Node.HeartbeatTimeout!.Value, Leases.FellSilent(attempt.Node));
    }

    public Attempt Current { get; }

    public TenantStore Store => _storage.Store;

    /// <summary>Whether the step has run, and has stored nothing from which another attempt would get further.</summary>
    public bool HasMadeNoProgress => Volatile.Read(ref _hasBegun) && !_hasProgressed;

    public LeaseHolder Holder => LeaseHolder.Of(Current.Claim.Run, Current.Work);

    public int? Item { get; set; }

    public NpgsqlTransaction? OpenTransaction { get; set; }

    /// <summary>The method whose step this is. The step's code can reach all that the method has been given.</summary>
    public MethodInstance? Method { get; set; }

    /// <summary>The step's completion, with what it has published and set.</summary>
    public Outcome.Completed Completion(string output, string? input = null) => new(output, input)
    {
        Stores = StepStores.Of(Published?.Select(each => new PublishedValue(each.Key, each.Value)), AttributesWith(output)),
    };

    public override string TenantId => Store.Tenant;

    public override Guid RunId => Current.RunId;

    public override string TraceId => Current.Claim.Run.TraceId.ToString("N");

    public override DateTimeOffset? ScheduledFor => Current.Claim.Run.State.ScheduledFor;

    public override string StepName => Current.StepName;

    public override int Attempt => Current.Work.Attempt;

    public override int? ItemIndex => Item;

    public override CancellationToken CancellationToken => Current.Cancellation;

    public override IServiceProvider Services => _scope.Value.ServiceProvider;

    public override NpgsqlConnection Connection => Transaction.Connection!;

    public override NpgsqlTransaction Transaction
    {
        get
        {
            TransactionUses++;
            return OpenTransaction ?? throw new NonRetryableException(
                $"The step '{StepName}' has no connection or transaction. Configure it with step.Transactional().");
        }
    }

    /// <summary>Waits out an outage for as long as the attempt lasts.</summary>
    public RetryDeadline RetryDeadline => Store.Database.NoDeadline(CancellationToken);

    internal override TimeProvider Clock => Store.Clock;

    internal override PayloadSerializer Serializer { get; }

    private protected override string WorkKey => field ??= Current.Claim.Run.State.KeyOf(RunId, Current.Work);

    private protected override Redaction RedactionAnywhere =>
        Current.Claim.Binding.Workflow?.SensitiveScan.Value.Fields.RedactionAnywhere ?? Redaction.None;

    private Redaction RedactionOfGiven => Current.Claim.Binding.Workflow?.RedactionOfGiven ?? new(Current.Claim.Run.Definition.Sensitive);

    /// <summary>Called as the user's code is about to run. A timeout before that is not the step's fault, and spends no attempt.</summary>
    public void Begin()
    {
        Volatile.Write(ref _hasBegun, true);
        StepWaits.Enter(this);
        CancellationToken.ThrowIfCancellationRequested();
    }

    internal override async Task<bool> StoreProgressAsync(string? checkpoint, string json, Usage usage)
    {
        var (sent, work) = (Clock.GetTimestamp(), Current.Work);
        var heartbeat = new RunEvent.Heartbeat(work.Id, work.Lease, NoteHeld(json), usage, checkpoint is null ? null : KeyOf(checkpoint));
        Current.KnowsRun = false;
        var mayGoOn = await _storage.Progress.StoreAsync(RunId, heartbeat, CancellationToken);

        // A heartbeat helps only a step that reads it.
        if (checkpoint is not null || (_resumedFrom is not null && _resumedFrom != json))
        {
            NoteProgress();
        }

        _heartbeatTimeout?.Change(
            Durations.ForTimer((Current.Node.HeartbeatTimeout!.Value - Clock.GetElapsedTime(sent)).TotalSeconds), Timeout.InfiniteTimeSpan);
        return mayGoOn;
    }

    internal override async Task<string?> LoadProgressAsync(string? checkpoint)
    {
        var json = checkpoint is null && !Current.Work.HasHeartbeat ? null : NoteHeld((await LoadAsync([KeyOf(checkpoint)]))[0]);
        _resumedFrom = checkpoint is null ? json ?? "" : _resumedFrom;
        return json;
    }

    public void NoteProgress() => _hasProgressed = true;

    internal override OperationCanceledException Stop()
    {
        Current.Cancel(new Outcome.Released());
        return new("The attempt has lost its lease, or its run is stopping.", CancellationToken);
    }

    public async ValueTask<string> LoadAsync(PayloadKey key) =>
        (await LoadAsync([key]))[0] ?? throw new InvalidDataException($"The run has no stored {key.Kind} for the step '{StepName}'.");

    /// <summary>Gets stored JSON that the step is given, and so may put in its error.</summary>
    public async ValueTask<IReadOnlyList<string?>> LoadAsync(IReadOnlyList<PayloadKey> keys) => Keep(await ReadAsync(keys));

    /// <summary>Gets stored values, without asking the database for those that the claiming transaction had at hand.</summary>
    public async ValueTask<IReadOnlyList<string?>> ReadAsync(IReadOnlyList<PayloadKey> keys)
    {
        var run = Current.Claim.Run;
        var atHand = new string?[keys.Count];
        for (var i = 0; i < atHand.Length; i++)
        {
            if ((atHand[i] = keys[i] == PayloadKey.RunInput ? run.Input : run.Transition.Payloads.GetValueOrDefault(keys[i])) is null)
            {
                return await Store.Shared.Payloads.ReadAsync(RunId, keys, CancellationToken);
            }
        }

        return atHand;
    }

    public ValueTask DisposeAsync()
    {
        _timeout?.Dispose();
        _heartbeatTimeout?.Dispose();
        return _scope.IsValueCreated ? _scope.Value.DisposeAsync() : default;
    }

    private protected override IEnumerable<string> GivenValues() =>
        RedactionOfGiven.ValuesIn(_loaded.Push(Current.Claim.Run.Input)).Concat(Method?.SensitiveValues() ?? []);

    private protected override async Task<string?> LoadPublishedAsync(string name) =>
        await ReadAsync([PayloadKey.Published(name)]) is [{ } stored] ? PublishedValue.Parse(stored).Json : null;

    private IReadOnlyList<string?> Keep(IReadOnlyList<string?> payloads)
    {
        foreach (var payload in RedactionOfGiven.HidesNothing ? [] : payloads)
        {
            ImmutableInterlocked.Push(ref _loaded, payload);
        }

        return payloads;
    }

    private PayloadKey KeyOf(string? checkpoint) => Progress.KeyOf(Current.Claim.Run, Current.Work, checkpoint);

    // The lease's deadline enforces a time that is too long for a timer.
    private ITimer CancelAfter(TimeSpan time, Outcome.Failed failure) => Clock.CreateTimer(
        _ => Current.Cancel(Volatile.Read(ref _hasBegun) ? failure : new Outcome.Released()),
        null,
        Durations.ForTimer(time.TotalSeconds),
        Timeout.InfiniteTimeSpan);
}

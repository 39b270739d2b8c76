using System.Collections.Concurrent;
using System.Net;
using Delphi.Authoring.Workflows;
using Delphi.Features.Actions;
using Delphi.Features.Streams;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;
using Delphi.Store.Timing;
using Npgsql;

namespace Delphi.Features.RemoteWorkers.WorkerSide;

/// <summary>The context of a step on a remote worker. It does over HTTP what others do in the database, and keeps the attempt's timeouts.</summary>
internal sealed class RemoteStepContext : StepContext, IActionLedger, IStreamRelay, IDisposable
{
    private static readonly TimeSpan LastReportTimeout = TimeSpan.FromSeconds(30);

    private readonly ConcurrentDictionary<string, long> _streamEnds = new();
    private readonly RemoteTask _task;
    private readonly WorkerConnection _server;
    private readonly CancellationTokenSource _cancellation;
    private readonly ITimer? _timeout;
    private readonly ITimer? _heartbeatTimeout;
    private string? _timedOut;

    public RemoteStepContext(
        RemoteTask task,
        WorkerConnection server,
        PayloadSerializer serializer,
        IServiceProvider services,
        CancellationTokenSource cancellation,
        TimeProvider clock)
    {
        (_task, _server, _cancellation, Serializer, Services, Clock) = (task, server, cancellation, serializer, services, clock);
        _timeout = CancelAfter(task.TimeoutSeconds, "It timed out after");
        _heartbeatTimeout = CancelAfter(task.HeartbeatTimeoutSeconds, "It timed out after sending no heartbeat for");
    }

    /// <summary>The error to report, if a timeout is what cancelled the attempt.</summary>
    public string? TimedOut => Volatile.Read(ref _timedOut);

    /// <summary>Null if this worker lacks the step.</summary>
    public required LiveWorkflow? Workflow { get; init; }

    public override string TenantId => _task.TenantId;

    public override Guid RunId => _task.RunId;

    public override string TraceId => _task.TraceParent.Split('-')[1];

    public override DateTimeOffset? ScheduledFor => _task.ScheduledFor;

    public override string StepName => _task.Step;

    public override int Attempt => _task.Attempt;

    public override int? ItemIndex => _task.ItemIndex;

    public override CancellationToken CancellationToken => _cancellation.Token;

    public override IServiceProvider Services { get; }

    public override NpgsqlConnection Connection => Transaction.Connection!;

    public override NpgsqlTransaction Transaction =>
        throw new NonRetryableException($"The step '{StepName}' is on a remote worker, which has no database.");

    internal override TimeProvider Clock { get; }

    internal override PayloadSerializer Serializer { get; }

    private protected override Redaction RedactionAnywhere => Workflow?.SensitiveScan.Value.Fields.RedactionAnywhere ?? Redaction.None;

    private protected override string WorkKey => _task.IdempotencyKey;

    public Task<ActionPermit> BeginAsync(ActionRequest request, CancellationToken cancellation) =>
        CallAsync<ActionPermit>("actions/begin", request, cancellation);

    public async Task<ActionEnded> EndAsync(ActionReport report)
    {
        using var deadline = new CancellationTokenSource(LastReportTimeout, Clock);
        return await CallAsync<ActionEnded>("actions/end", report, deadline.Token);
    }

    public async Task<long?> AppendAsync(string stream, string?[] values, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, CancellationToken);
        var (items, from) = (AppMark.ListOf(values.OfType<string>()), _streamEnds.GetOrAdd(stream, 0));
        var append = new { Stream = stream, Values = items, Close = values is [null], WriteId = Guid.NewGuid(), From = from };
        return _streamEnds[stream] = (await CallAsync<StreamAppended>("stream", append, either.Token)).Offset;
    }

    public void Dispose()
    {
        _timeout?.Dispose();
        _heartbeatTimeout?.Dispose();
    }

    internal override async Task<bool> StoreProgressAsync(string? checkpoint, string json, Usage usage)
    {
        var (sent, total) = (Clock.GetTimestamp(), TotalUsage);
        var progress = new TaskProgress(PayloadSerializer.Parse(NoteHeld(json)), checkpoint, total.Tokens, total.Cost);
        var accepted = await CallAsync<Accepted>("progress", progress, CancellationToken);
        _heartbeatTimeout?.Change(
            Durations.ForTimer(_task.HeartbeatTimeoutSeconds!.Value - Clock.GetElapsedTime(sent).TotalSeconds), Timeout.InfiniteTimeSpan);
        return accepted.GoOn;
    }

    internal override Task<string?> LoadProgressAsync(string? checkpoint) => ReadAsync(new(checkpoint));

    internal override OperationCanceledException Stop()
    {
        _ = _cancellation.CancelAsync();
        return new("The attempt has lost its lease, or its run is stopping.", CancellationToken);
    }

    private protected override Task<string?> LoadPublishedAsync(string name) => ReadAsync(new(State: name));

    // The input is typed by the step, whatever its mapping read.
    private protected override IEnumerable<string> GivenValues() =>
        (Workflow?.Find(StepName) is { } node && SensitiveNames.IsUntyped(node.Code.Input) ? RedactionAnywhere : Workflow?.RedactionOfGiven)
            ?.ValuesIn([_task.Input.GetRawText(), _task.IsRollback ? _task.Output.GetRawText() : null]) ?? [];

    private async Task<string?> ReadAsync(ProgressQuery query) =>
        await CallAsync<StoredProgress>("progress/read", query, CancellationToken) is { Found: true } stored
            ? NoteHeld(stored.Value.GetRawText()) : null;

    private ITimer? CancelAfter(double? seconds, string failure) => seconds is not { } time ? null : Clock.CreateTimer(
        _ =>
        {
            if (!CancellationToken.IsCancellationRequested)
            {
                Interlocked.CompareExchange(ref _timedOut, $"{failure} {TimeSpan.FromSeconds(time)}.", null);
                Stop();
            }
        },
        null,
        Durations.ForTimer(time),
        Timeout.InfiniteTimeSpan);

    // A step gets the exceptions that it would get beside the database.
    private async Task<T> CallAsync<T>(string path, object body, CancellationToken token)
    {
        try
        {
            return await _server.CallAboutAsync<T>(_task, path, body, token);
        }
        catch (WorkerRefusedException refusal)
        {
            throw refusal.Status switch
            {
                HttpStatusCode.Gone or HttpStatusCode.Unauthorized => Stop(),
                HttpStatusCode.Conflict => new DelphiConflictException(refusal.Message),
                HttpStatusCode.BadRequest => new DelphiValidationException(refusal.Message),
                HttpStatusCode.RequestEntityTooLarge => new DelphiLimitException(refusal.Message, isAboutSize: true),
                _ => new DelphiUnavailableException(refusal.Message, refusal),
            };
        }
    }
}

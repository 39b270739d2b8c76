using Delphi.Model.Payloads;

namespace Delphi;

// What is the same whether the step runs beside the database or on a remote worker.
public abstract partial class StepContext
{
    private readonly Lock _usageLock = new();
    private Usage _unrecorded;
    private Usage _total;
    private string? _heartbeat;

    internal abstract PayloadSerializer Serializer { get; }

    internal Usage UnrecordedUsage
    {
        get
        {
            lock (_usageLock)
            {
                return _unrecorded;
            }
        }
    }

    /// <summary>All that this attempt has reported, recorded or not.</summary>
    internal Usage TotalUsage
    {
        get
        {
            lock (_usageLock)
            {
                return _total;
            }
        }
    }

    /// <summary>How often the step has asked for its connection or transaction.</summary>
    private protected int TransactionUses { get; set; }

    /// <summary>Adds to the run's usage. It is recorded with the next heartbeat or checkpoint, or when the attempt ends, even in failure.</summary>
    /// <param name="tokens">The tokens used.</param>
    /// <param name="cost">The money spent.</param>
    public void ReportUsage(long tokens = 0, decimal cost = 0)
    {
        var usage = Usage.Reported(tokens, cost);
        lock (_usageLock)
        {
            (_unrecorded, _total) = (_unrecorded.Plus(usage), _total.Plus(usage));
        }
    }

    /// <summary>Stores progress for the next attempt to pick up, and restarts the heartbeat timeout.</summary>
    /// <typeparam name="T">The type of the progress.</typeparam>
    /// <param name="progress">How far the step has come.</param>
    /// <exception cref="OperationCanceledException">The attempt no longer owns the step, or has gone over its budget.</exception>
    public async Task HeartbeatAsync<T>(T progress)
    {
        var json = Serializer.Write(progress, typeof(T), $"The heartbeat of '{StepName}'");
        await RecordAsync(checkpoint: null, json);
        _heartbeat = json;
    }

    /// <summary>The progress that this or an earlier attempt last stored, if any.</summary>
    /// <typeparam name="T">The type of the progress.</typeparam>
    public async Task<Maybe<T>> GetHeartbeatAsync<T>() => (_heartbeat ??= await LoadProgressAsync(checkpoint: null)) is { } json
        ? new(Serializer.ReadOwn<T>(json, $"The heartbeat of '{StepName}'"))
        : default;

    /// <summary>Computes a value and records it, so that a later attempt gets the recorded value instead. It counts as a heartbeat.</summary>
    /// <typeparam name="T">The value's type.</typeparam>
    /// <param name="name">Unique within the step.</param>
    /// <param name="compute">
    /// Runs again if the attempt dies before its value is recorded. If it gets <see cref="Connection"/> or <see cref="Transaction"/>, nothing is
    /// recorded and every attempt runs it, since a failed attempt's writes are rolled back.
    /// </param>
    /// <exception cref="OperationCanceledException">The attempt no longer owns the step, or has gone over its budget.</exception>
    public async Task<T> CheckpointAsync<T>(string name, Func<Task<T>> compute)
    {
        Serializer.Limits.CheckKey("The checkpoint's name", name);
        var subject = $"The checkpoint '{name}' of '{StepName}'";
        if (await LoadProgressAsync(InPart(name)) is not { } json)
        {
            var uses = TransactionUses;
            json = Serializer.Write(await compute(), typeof(T), subject);

            // A failure would roll back what it wrote, and the next attempt must not skip those writes.
            await (TransactionUses == uses ? RecordAsync(InPart(name), json) : Task.CompletedTask);
        }

        return Serializer.ReadOwn<T>(json, subject);
    }

    /// <summary>Stores a checkpoint, or the heartbeat if <paramref name="checkpoint"/> is null. False if the attempt must stop.</summary>
    internal abstract Task<bool> StoreProgressAsync(string? checkpoint, string json, Usage usage);

    internal abstract Task<string?> LoadProgressAsync(string? checkpoint);

    /// <summary>Cancels the attempt, and gives the exception with which to tell its step.</summary>
    internal abstract OperationCanceledException Stop();

    private async Task RecordAsync(string? checkpoint, string json)
    {
        Usage usage;
        lock (_usageLock)
        {
            (usage, _unrecorded) = (_unrecorded, default);
        }

        bool mayGoOn;
        try
        {
            mayGoOn = await StoreProgressAsync(checkpoint, json, usage);
        }
        catch
        {
            lock (_usageLock)
            {
                _unrecorded = _unrecorded.Plus(usage);
            }

            throw;
        }

        if (!mayGoOn)
        {
            throw Stop();
        }
    }
}

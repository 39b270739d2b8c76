using Npgsql;

namespace Delphi;

/// <summary>What a step knows about the attempt that it is making.</summary>
public abstract partial class StepContext
{
    private protected StepContext()
    {
    }

    /// <summary>The tenant that the run belongs to.</summary>
    public abstract string TenantId { get; }

    /// <summary>The run.</summary>
    public abstract Guid RunId { get; }

    /// <summary>The W3C id of the run's trace.</summary>
    public abstract string TraceId { get; }

    /// <summary>The firing that the run stands for, if a schedule started it. A late run is still for its own time.</summary>
    public abstract DateTimeOffset? ScheduledFor { get; }

    /// <summary>The step's name in its workflow.</summary>
    public abstract string StepName { get; }

    /// <summary>The attempt's number, from 1.</summary>
    public abstract int Attempt { get; }

    /// <summary>The item's position in a fan-out, from 0; null elsewhere.</summary>
    public abstract int? ItemIndex { get; }

    /// <summary>
    /// A key to hand to outside systems. It is the same for every attempt at this piece of work, also after the run is retried.
    /// It differs between items, passes of a loop, signals, a step and its rollback, and a step that runs again after a rollback.
    /// Each call that a model makes to a skill has a key of its own too.
    /// </summary>
    public string IdempotencyKey => Part is { } part ? Digest($"{WorkKey}/{part}") : WorkKey;

    /// <summary>Cancelled when the attempt times out or loses its lease, the run is cancelled, or the worker must stop.</summary>
    public abstract CancellationToken CancellationToken { get; }

    /// <summary>The attempt's dependency-injection scope.</summary>
    public abstract IServiceProvider Services { get; }

    /// <summary>The open connection to the tenant's database. Only a transactional step has one.</summary>
    public abstract NpgsqlConnection Connection { get; }

    /// <summary>The transaction in which Delphi will record the step's completion. Do not commit it or roll it back.</summary>
    public abstract NpgsqlTransaction Transaction { get; }

    /// <summary>Set while the step's input is made or its output is written. <c>Try</c> does not catch what is thrown then.</summary>
    internal bool IsConvertingValue { get; set; }

    internal abstract TimeProvider Clock { get; }
}

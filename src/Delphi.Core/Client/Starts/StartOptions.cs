using Npgsql;

namespace Delphi;

/// <summary>What applies to one start.</summary>
public sealed record StartOptions
{
    /// <summary>
    /// Makes the start safe to repeat: every start with this key gets the same run, for as long as the run is kept. Using the
    /// key with another workflow or input is a conflict. Such a start is always committed, since only Postgres knows the run's id.
    /// </summary>
    public string? IdempotencyKey { get; init; }

    /// <summary>How long the run stays <c>DELAYED</c> before its first steps.</summary>
    public TimeSpan? Delay { get; init; }

    /// <summary>Overrides the workflow's timeout.</summary>
    public TimeSpan? Timeout { get; init; }

    /// <summary>Overrides the workflow's priority.</summary>
    public Priority? Priority { get; init; }

    /// <summary>Replaces the workflow's budget.</summary>
    public Budget? Budget { get; init; }

    /// <summary>Up to 32 labels to find the run by.</summary>
    public IReadOnlyList<string>? Tags { get; init; }

    /// <summary>What the start waits for. By default the insert, or the disk if the workflow declares committed starts.</summary>
    public Durability? Durability { get; init; }

    /// <summary>Your own open transaction on the tenant's database. The run then exists only if you commit it.</summary>
    public NpgsqlTransaction? Transaction { get; init; }
}

/// <summary>One of several runs to start together.</summary>
/// <typeparam name="TInput">The workflow's input.</typeparam>
/// <param name="Input">The run's input.</param>
/// <param name="IdempotencyKey">Its idempotency key, if it has one.</param>
public sealed record StartItem<TInput>(TInput Input, string? IdempotencyKey = null);

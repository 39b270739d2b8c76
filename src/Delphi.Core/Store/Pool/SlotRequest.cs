using Npgsql;

namespace Delphi.Store.Pool;

/// <summary>When a request evicts another database from an idle slot whose time is not yet up.</summary>
internal enum Preemption
{
    Never,

    /// <summary>If its database has less than its fair share. Otherwise one of those comes back sooner than another could connect.</summary>
    IfBelowShare,
    Always,
}

/// <summary>A wait for a slot.</summary>
internal sealed class SlotRequest(NpgsqlDataSource source, ConnectionPurpose purpose, Preemption preemption)
    : TaskCompletionSource<ConnectionSlot>(TaskCreationOptions.RunContinuationsAsynchronously)
{
    public NpgsqlDataSource Source => source;

    public ConnectionPurpose Purpose => purpose;

    public Preemption Preemption => preemption;

    /// <summary>False once it has been granted or given up.</summary>
    public bool IsWaiting => !Task.IsCompleted;
}

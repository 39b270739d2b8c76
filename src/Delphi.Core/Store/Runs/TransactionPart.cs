using Delphi.Store.Sql;

namespace Delphi.Store.Runs;

/// <summary>What one tenant wants done in a transaction. It is tried until it commits, and may share the transaction with other parts.</summary>
internal abstract class TransactionPart
{
    /// <summary>A part with more runs than this gains nothing from sharing a transaction, and would slow the others down.</summary>
    public const int MaxSharedRuns = 32;

    private const int MaxSharedBytes = 256 * 1024;

    public abstract Flush Flush { get; }

    /// <summary>How much it writes; null if it must have a transaction to itself.</summary>
    public virtual (int Runs, long Bytes)? Size => null;

    public bool MayShare => Size is { Runs: <= MaxSharedRuns, Bytes: <= MaxSharedBytes };

    /// <summary>Whether it reads nothing and is unlikely to set a timer, so that it can go in one round trip with an estimate of the time.</summary>
    public virtual bool NeedsNoRead => false;

    /// <summary>Whether it locks runs. A transaction skips no lock of its own, so two such parts of a tenant would get the same runs.</summary>
    public virtual bool LocksRuns => false;

    /// <summary>Begins a try. What it gives is run along with the other parts', before any of them decides.</summary>
    public virtual Statement[] Begin(RunTransaction transaction) => [];

    public abstract Task DecideAsync(RunTransaction transaction);

    /// <summary>Forgets a try that did not commit.</summary>
    public virtual void Undo()
    {
    }

    /// <summary>Is told that time ran out before anybody knew whether a try had committed.</summary>
    public virtual void OnOutcomeUnknown(RunTransaction transaction, Exception failure) => Undo();
}

/// <summary>A part that is a function, and has a transaction to itself.</summary>
internal sealed class TransactionBody<T>(Func<RunTransaction, Task<T>> body, Flush flush) : TransactionPart
{
    public override Flush Flush => flush;

    public T Result { get; private set; } = default!;

    public override async Task DecideAsync(RunTransaction transaction) => Result = await body(transaction);
}

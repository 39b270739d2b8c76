using Delphi.Model.State;

namespace Delphi;

/// <summary>A step or a child of an async method has failed for good. It is the same whether the method is live or replayed.</summary>
public sealed class StepFailedException : DelphiException
{
    private readonly string[] _types;

    internal StepFailedException(JournalEntry entry)
        : base($"Step '{entry.Key}' failed: {entry.Value}") =>
        (Step, Error, _types, ChildRunId) = (entry.Key!, entry.Value ?? "", entry.ErrorTypes ?? [], entry.Run);

    /// <summary>The step's name, with its scope and count.</summary>
    public string Step { get; }

    /// <summary>The message of the exception that its last attempt threw.</summary>
    public string Error { get; }

    /// <summary>The full name of that exception's type; null if there was none, as when its process died.</summary>
    public string? ErrorType => _types.FirstOrDefault();

    /// <summary>The child run, if that is what failed.</summary>
    public Guid? ChildRunId { get; }

    /// <summary>Whether that exception was of a type, or of one derived from it. A timeout is a <see cref="TimeoutException"/>.</summary>
    /// <typeparam name="TException">The type.</typeparam>
    public bool Is<TException>()
        where TException : Exception => new StepError(Error, _types).Is<TException>();
}

/// <summary>The run has been cancelled. Its method may run steps to clean up, but can wait for nothing else.</summary>
public sealed class RunCancelledException : OperationCanceledException
{
    internal RunCancelledException(string? reason)
        : base(reason)
    {
    }
}

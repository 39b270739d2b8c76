using Delphi.Model.State;

namespace Delphi;

/// <summary>The run whose result was awaited failed or was cancelled.</summary>
public sealed class RunFailedException : DelphiException
{
    internal RunFailedException(Guid runId, RunStatus status, string error)
        : base($"The run {runId} is {status.Spelling()}. {error}") => (RunId, Status, Error) = (runId, status, error);

    /// <summary>The run.</summary>
    public Guid RunId { get; }

    /// <summary><see cref="RunStatus.Failed"/> or <see cref="RunStatus.Cancelled"/>.</summary>
    public RunStatus Status { get; }

    /// <summary>The run's error.</summary>
    public string Error { get; }
}

using System.Text.Json.Serialization;

namespace Delphi.Model.State;

/// <summary>Stored by number.</summary>
internal enum MethodStage
{
    Running = 0,

    /// <summary>It has not begun, has ended, or will be told nothing more since its run is ending.</summary>
    Stopped = 1,

    /// <summary>It will be told of its cancellation once its calls have stopped.</summary>
    Cancelling = 2,
    CleaningUp = 3,
}

/// <summary>Where an async method stands. Its open calls are the run's work, and those that have ended are in its journal.</summary>
internal sealed record MethodState
{
    /// <summary>The method's place in its definition.</summary>
    public const int Node = 0;

    public MethodStage Stage { get; set; }

    /// <summary>The method's time until it is given its first entry.</summary>
    public DateTime? BeganAt { get; set; }

    /// <summary>The number of the journal's last entry.</summary>
    public int Length { get; set; }

    /// <summary>The last entry for which what the method did next has been stored. It is -1 until the first turn has been.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public int Seen { get; set; }

    /// <summary>The lease of the latest turn. A process that took it knows from this that its copy of the method is right.</summary>
    public long LastTurn { get; set; }

    /// <summary>Numbers the calls, for the payloads that they have while they are open.</summary>
    public int Calls { get; set; }

    /// <summary>Whether the journal may have steps that can be rolled back and have not been.</summary>
    public bool MayUndo { get; set; }

    /// <summary>Numbers the names of signals in a long inbox.</summary>
    public string[]? SignalNames { get; set; }

    /// <summary>How far a loop has deleted the history.</summary>
    public int HistoryTrimmed { get; set; }

    /// <summary>How far a loop has deleted the replies to requests without a key.</summary>
    public int RepliesTrimmed { get; set; }
}

using System.Text.Json.Serialization;
using Delphi.Model.Definitions;

namespace Delphi;

/// <summary>What a limit holds back. JSON spells it in upper snake case.</summary>
[JsonConverter(typeof(UpperSnakeCaseConverter<LimitKind>))]
public enum LimitKind
{
    /// <summary>So many runs of a workflow at once.</summary>
    Workflow = 0,

    /// <summary>So many attempts of a step at once, across runs.</summary>
    Step = 1,

    /// <summary>So many attempts at once of the steps that name a <see cref="SharedLimit"/>.</summary>
    Shared = 2,

    /// <summary>So many runs of a workflow begun in a period.</summary>
    Throttle = 3,

    /// <summary>Only the last of a burst of starts.</summary>
    Debounce = 4,

    /// <summary>One run at a time, while which newer starts are skipped.</summary>
    SkipNewer = 5,

    /// <summary>One run at a time, which a newer start cancels.</summary>
    CancelOlder = 6,
}

using System.Text.Json;

namespace Delphi.Model.State;

internal static class Statuses
{
    /// <summary>How each run status is spelled, in order.</summary>
    public static readonly string[] RunNames = Array.ConvertAll(Enum.GetNames<RunStatus>(), JsonNamingPolicy.SnakeCaseUpper.ConvertName);

    public static string Spelling(this RunStatus status) => RunNames[(int)status];

    public static string Spelling(this StepStatus status) => JsonNamingPolicy.SnakeCaseUpper.ConvertName(status.ToString());

    public static RunStatus? ParseRun(string spelling) => Array.IndexOf(RunNames, spelling) is >= 0 and var index ? (RunStatus)index : null;

    public static bool HasEnded(this RunStatus status) => status is RunStatus.Completed or RunStatus.Failed or RunStatus.Cancelled;

    /// <summary>Whether the steps after this one may go ahead.</summary>
    public static bool IsPassed(this StepStatus status) => status is StepStatus.Completed or StepStatus.Skipped;
}

using Delphi.AspNetCore.Dashboard.Layout;

namespace Delphi.AspNetCore.Dashboard.Run;

/// <summary>How the types of history entries are shown.</summary>
internal static class HistoryWords
{
    public static string Of(string type) => type switch
    {
        "method_failed" => "The method threw",
        "method_interrupted" => "The method was interrupted, and will be replayed",
        "cleanup_failed" => "The method threw while cleaning up",
        "cleanup_abandoned" => "The method's clean-up was abandoned",
        "request_replied" => "Replied to a request",
        "request_refused" => "Refused a request",
        _ => Display.Words(type),
    };

    public static string? ToneOf(string type) => type.Split('_') switch
    {
        [_, "failed" or "retrying" or "stranded"] => "bad",
        [_, "interrupted" or "abandoned" or "refused"] => "warn",
        _ => null,
    };
}

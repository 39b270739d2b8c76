using System.Globalization;
using Delphi.AspNetCore.Dashboard.Requests;
using Delphi.Model.Payloads;
using Delphi.Model.State;

namespace Delphi.AspNetCore.Dashboard.Lists;

/// <summary>The filters of the list of runs, as its address gives them.</summary>
internal static class RunCriteria
{
    /// <summary>What a browser's control for a date and time gives. It is read as UTC.</summary>
    public const string TimeFormat = "yyyy-MM-dd'T'HH:mm";

    public static readonly string[] Names = ["search", "workflow", "status", "tag", "from", "before"];

    public static readonly RunStatus[] NotEnded = [.. Enum.GetValues<RunStatus>().Where(status => !status.HasEnded())];

    public static RunFilter Read(PageRequest request) => new()
    {
        Search = request.Query("search"),
        Workflow = request.Query("workflow"),
        Statuses = request.Query("status") switch
        {
            null or "stranded" => null,
            "active" => NotEnded,
            _ => [request.Choice<RunStatus>("status")!.Value],
        },
        OnlyStranded = request.Query("status") == "stranded",
        Tags = request.Query("tag") is { } tag ? [tag] : null,
        CreatedFrom = Time(request, "from"),
        CreatedBefore = Time(request, "before"),
    };

    /// <summary>An address that keeps the filters.</summary>
    public static string Link(PageRequest request, string path) =>
        request.Link(path, [.. Names.Select(name => (name, (object?)request.Query(name)))]);

    private static DateTimeOffset? Time(PageRequest request, string name) => request.Query(name) is not { } text ? null
        : DateTimeOffset.TryParseExact(text, TimeFormat, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time) ? time
        : throw new DelphiValidationException($"The filter '{name}' is '{StorableText.Clean(text, 100)}'; write a time such as 2027-01-31T09:00.");
}

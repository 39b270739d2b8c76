using System.Globalization;
using Delphi.AspNetCore.Dashboard.Requests;
using Delphi.AspNetCore.Listing;
using Delphi.Model.Payloads;
using Delphi.Model.State;

namespace Delphi.AspNetCore.Dashboard.Lists;

/// <summary>The filters of the list of runs, as its address gives them.</summary>
internal static class RunCriteria
{
    /// <summary>What a browser's control for a date and time gives. It is read as UTC.</summary>
    public const string TimeFormat = "yyyy-MM-dd'T'HH:mm";

    /// <summary>Those that the form shows only on request.</summary>
    public static readonly string[] Folded = ["tag", "attribute", "from", "before", "endedFrom", "endedBefore"];

    public static readonly string[] Names = ["search", "workflow", "status", "group", .. Folded];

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
        EndedFrom = Time(request, "endedFrom"),
        EndedBefore = Time(request, "endedBefore"),
        Attributes = AttributeFilter.Parse(request.Query("attribute") is { } pair ? [pair] : null),
        ErrorGroup = request.Query("group"),
    };

    /// <summary>An address that keeps the filters.</summary>
    public static string Link(PageRequest request, string path) => Link(request, path, request.Query("group"));

    /// <summary>The same for the runs of one error group, or with null of any.</summary>
    public static string Link(PageRequest request, string path, string? group) =>
        request.Link(path, [.. Names.Select(name => (name, (object?)(name == "group" ? group : request.Query(name))))]);

    public static bool IsFiltered(PageRequest request) => Names.Any(name => request.Query(name) is not null);

    private static DateTimeOffset? Time(PageRequest request, string name) => request.Query(name) is not { } text ? null
        : DateTimeOffset.TryParseExact(text, TimeFormat, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time) ? time
        : throw new DelphiValidationException($"The filter '{name}' is '{StorableText.Clean(text, 100)}'; write a time such as 2027-01-31T09:00.");
}

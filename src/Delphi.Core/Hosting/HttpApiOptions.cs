using System.ComponentModel.DataAnnotations;

namespace Delphi;

/// <summary>Which sites' pages may call the HTTP API, and how it treats requests that wait where each open request has a price.</summary>
public sealed class HttpApiOptions : IValidatableObject
{
    /// <summary>
    /// The origins, such as <c>https://app.example.com</c>, whose pages may follow links and call the API with a bearer token; <c>*</c> for all.
    /// None by default. Cookies never count from there.
    /// </summary>
    public IList<string> AllowedOrigins { get; } = [];

    /// <summary>
    /// How many requests an instance is given at once. Viewers, long polls and drains then leave room for other calls. No limit by default;
    /// a Functions app takes it from host.json, or else assumes Flex Consumption's default.
    /// </summary>
    [Range(1, 1_000_000)]
    public int? Concurrency { get; set; }

    /// <summary>
    /// If set, a remote worker that has long been idle pauses between polls, for up to this long, and keeps no request open. Unset by default;
    /// 5 minutes in a Functions app with alarms. Zero for no pause.
    /// </summary>
    [Range(typeof(TimeSpan), "00:00:00", "01:00:00")]
    public TimeSpan? LongestPollPause { get; set; }

    IEnumerable<ValidationResult> IValidatableObject.Validate(ValidationContext validationContext) =>
        from origin in AllowedOrigins
        where origin != "*" && !IsAsBrowsersSendIt(origin)
        select new ValidationResult(
            $"'{origin}' is not an origin as browsers send it, such as https://app.example.com or http://localhost:5173. " +
            "Give each by itself, in ASCII, with no path, last slash, default port or wildcard.",
            [nameof(AllowedOrigins)]);

    private static bool IsAsBrowsersSendIt(string origin) =>
        Uri.TryCreate(origin, UriKind.Absolute, out var uri) && uri.Host != "" && System.Text.Ascii.IsValid(origin)
        && origin.Equals($"{uri.Scheme}://{uri.Authority}", StringComparison.OrdinalIgnoreCase);
}

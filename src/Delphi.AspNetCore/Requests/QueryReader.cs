using System.Globalization;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Converters;

namespace Delphi.AspNetCore.Requests;

/// <summary>Reads a query string strictly: a parameter that is unknown or cannot be read is refused, never ignored.</summary>
internal readonly struct QueryReader
{
    private const NumberStyles Unsigned = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private readonly IQueryCollection _query;

    public QueryReader(IQueryCollection query, ReadOnlySpan<string> known)
    {
        _query = query;
        foreach (var name in query.Keys)
        {
            // The Functions host takes its own key from 'code'.
            if (!known.Contains(name, StringComparer.OrdinalIgnoreCase) && name != "code")
            {
                var offer = known.IsEmpty ? "This route takes none." : $"This route takes {string.Join(", ", known)}.";
                throw new DelphiValidationException($"There is no query parameter '{StorableText.Clean(name, 100)}'. {offer}");
            }
        }
    }

    public string[]? All(string name) => _query[name] is { Count: > 0 } values ? [.. values.OfType<string>()] : null;

    public string? Text(string name) => _query[name] switch
    {
        [] => null,
        [var value] => value,
        _ => throw new DelphiValidationException($"The query parameter {name} is given more than once."),
    };

    public int? Integer(string name) =>
        Read<int>(name, "a whole number, 0 or more", text => WholeNumbers.TryParse<int>(text, out var value) && value >= 0 ? value : null);

    public long? Whole(string name) =>
        Read<long>(name, "a whole number, 0 or more", text => WholeNumbers.TryParse<long>(text, out var value) && value >= 0 ? value : null);

    public decimal? Amount(string name) =>
        Read<decimal>(name, "a number, 0 or more, such as 1.25", text =>
            decimal.TryParse(text, Unsigned, CultureInfo.InvariantCulture, out var value) ? value : null);

    public TimeSpan? Seconds(string name) => Read<TimeSpan>(name, "a number of seconds, 0 or more", text =>
        double.TryParse(text, Unsigned, CultureInfo.InvariantCulture, out var value)
        && value >= 0 && value <= Instants.LongestWait.TotalSeconds
            ? TimeSpan.FromSeconds(value)
            : null);

    public T? Choice<T>(string name)
        where T : struct, Enum =>
        Text(name) is null ? null : Read<T>(name, $"one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}", text =>
            text.All(char.IsAsciiLetter) && Enum.TryParse<T>(text, ignoreCase: true, out var value) ? value : null);

    public T? Read<T>(string name, string expected, Func<string, T?> parse)
        where T : struct =>
        Text(name) is not { } text
            ? null
            : parse(text) ?? throw new DelphiValidationException(
                $"The query parameter {name} is '{StorableText.Clean(text, 100)}'; it must be {expected}.");
}

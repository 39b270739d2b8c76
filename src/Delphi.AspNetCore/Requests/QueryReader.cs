using System.Globalization;
using Delphi.Model.Definitions;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Converters;
using Microsoft.Extensions.Primitives;

namespace Delphi.AspNetCore.Requests;

/// <summary>Reads a query string strictly: a parameter that is unknown or cannot be read is refused, never ignored.</summary>
internal readonly struct QueryReader
{
    private const NumberStyles Unsigned = NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private readonly IQueryCollection _query;
    private readonly ApiParameter[] _known;

    public QueryReader(IQueryCollection query, ApiParameter[] known)
    {
        (_query, _known) = (query, known);
        foreach (var name in query.Keys)
        {
            // The Functions host takes its own key from 'code'.
            if (!Array.Exists(known, each => each.Name.Equals(name, StringComparison.OrdinalIgnoreCase)) && name != "code")
            {
                var offer = known is [] ? "This route takes none." : $"This route takes {string.Join(", ", known.Select(each => each.Name))}.";
                throw new DelphiValidationException($"There is no query parameter '{StorableText.Clean(name, 100)}'. {offer}");
            }
        }
    }

    /// <summary>The texts of a parameter that is declared as an array, of whatever items.</summary>
    public string[]? All(string name) => Values(name, typeof(Array)) is { Count: > 0 } values ? [.. values.OfType<string>()] : null;

    public string? Text(string name) => One(name, typeof(string));

    /// <summary>With <see cref="PageSize"/>, what <see cref="ApiRoute.Paged"/> declares.</summary>
    public string? Cursor() => Text("cursor");

    public int PageSize(int byDefault = 50) => Integer("limit") ?? byDefault;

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
        One(name, typeof(T)) is null ? null : Read<T>(name, $"one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}", text =>
            text.Replace("_", "", StringComparison.Ordinal) is var word && word.All(char.IsAsciiLetter)
            && Enum.TryParse<T>(word, ignoreCase: true, out var value) ? value : null);

    public T? Read<T>(string name, string expected, Func<string, T?> parse)
        where T : struct =>
        One(name, typeof(T)) is not { } text
            ? null
            : parse(text) ?? throw new DelphiValidationException(
                $"The query parameter {name} is '{StorableText.Clean(text, 100)}'; it must be {expected}.");

    private string? One(string name, Type type) => Values(name, type) switch
    {
        [] => null,
        [var value] => value,
        _ => throw new DelphiValidationException($"The query parameter {name} is given more than once."),
    };

    // A route whose document and code disagree fails its first test.
    private StringValues Values(string name, Type type)
    {
        foreach (var parameter in _known)
        {
            if (parameter.Name == name && parameter.Type.IsAssignableTo(type))
            {
                return _query[name];
            }
        }

        throw new InvalidOperationException($"The route reads the query parameter {name} as {type.Name}, but does not declare it so.");
    }
}

using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Delphi.Model.Payloads;

/// <summary>
/// Finds what reading would fill in without a word: an optional field that was misspelled, as <c>dry_run</c> for <c>dryRun</c>,
/// a time without its offset, which would get the server's, and a list of choices, which would become a third. Other unknown
/// fields are let be.
/// </summary>
internal sealed class Ambiguities(JsonSerializerOptions options)
{
    // Among shorter names, one letter's difference is usually another word.
    private const int ShortestWithSlip = 5;

    private readonly ConcurrentDictionary<Type, bool> _mayHave = new();

    public List<(string Path, string Problem)> Find(string json, Type type)
    {
        List<(string, string)> problems = [];
        if (_mayHave.GetOrAdd(type, static (root, self) => self.MayHave(root, []), this))
        {
            Visit(PayloadSerializer.Parse(json), type, "$", problems);
        }

        return problems;
    }

    private static bool AreAlike(string sent, string known)
    {
        var (a, b) = (Letters(sent), Letters(known));
        var same = a.AsSpan().CommonPrefixLength(b);
        var (x, y) = a.Length >= b.Length ? (a[same..], b[same..]) : (b[same..], a[same..]);
        return x.Length == 0 || (b.Length >= ShortestWithSlip && char.IsLetter(x[0])
            && (x[1..] == y || (y.Length > 0 && x[1..] == y[1..]) || (y.Length > 1 && x == $"{y[1]}{y[0]}{y[2..]}")));

        static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();
    }

    private JsonTypeInfo InfoOf(Type type) => options.GetTypeInfo(Nullable.GetUnderlyingType(type) ?? type);

    private bool MayHave(Type type, HashSet<Type> seen) => seen.Add(type) && InfoOf(type) is var info && (info.ElementType is { } item
        ? MayHave(item, seen)
        : info.Type == typeof(DateTimeOffset) || info.Type.IsEnum
            || info.Properties.Any(property => !property.IsRequired || MayHave(property.PropertyType, seen)));

    private void Visit(JsonElement value, Type type, string path, List<(string, string)> problems)
    {
        var info = InfoOf(type);
        if (info.Type == typeof(DateTimeOffset) && value.ValueKind == JsonValueKind.String
            && value.TryGetDateTime(out var time) && time.Kind == DateTimeKind.Unspecified)
        {
            problems.Add((path, "The time has no offset. Add Z for UTC, or one such as +01:00."));
        }
        else if (info.Type.IsEnum && value.GetRawText().Contains(',') && !info.Type.IsDefined(typeof(FlagsAttribute), inherit: false))
        {
            problems.Add((path, "Give one choice, not a list."));
        }
        else if (value.ValueKind == JsonValueKind.Array && info.ElementType is { } item)
        {
            foreach (var (index, each) in value.EnumerateArray().Index().TakeWhile(_ => problems.Count == 0))
            {
                Visit(each, item, $"{path}[{index}]", problems);
            }
        }
        else if (value.ValueKind == JsonValueKind.Object && info is { Kind: not JsonTypeInfoKind.None, PolymorphismOptions: null })
        {
            List<JsonPropertyInfo>? missing = null;
            foreach (var sent in value.EnumerateObject().TakeWhile(_ => problems.Count == 0))
            {
                if ((info.ElementType ?? info.Properties.FirstOrDefault(known => IsNamed(sent, known))?.PropertyType) is { } inner)
                {
                    Visit(sent.Value, inner, $"{path}.{sent.Name}", problems);
                }
                else if ((missing ??= MissingFrom(value, info)).Find(known => AreAlike(sent.Name, known.Name)) is { } meant)
                {
                    problems.Add(($"{path}.{sent.Name}", $"There is no such field. Did you mean '{meant.Name}'?"));
                }
            }
        }
    }

    private List<JsonPropertyInfo> MissingFrom(JsonElement value, JsonTypeInfo info) => info.Properties.Any(known => known.IsExtensionData)
        ? []
        : [.. info.Properties.Where(known => !value.EnumerateObject().Any(sent => IsNamed(sent, known)))];

    private bool IsNamed(JsonProperty sent, JsonPropertyInfo known) =>
        sent.Name.Equals(known.Name, options.PropertyNameCaseInsensitive ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal);
}

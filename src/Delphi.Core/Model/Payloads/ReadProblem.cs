using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using System.Text.RegularExpressions;

namespace Delphi.Model.Payloads;

/// <summary>Says why JSON cannot be read, by path and in JSON's terms. The serializer's own messages name types and members.</summary>
internal static partial class ReadProblem
{
    public const string Null = "A value is required, not null.";

    private const string Unreadable = "The value cannot be read.";

    [GeneratedRegex(@"\b[Tt]ype '|could not be converted to")]
    private static partial Regex NamesType { get; }

    public static List<(string Path, string Problem)> Describe(Exception error, string json, Type type, JsonSerializerOptions options)
    {
        var (message, path) = NestedJson.Split(error);
        try
        {
            var root = new SentValue(PayloadSerializer.Parse(json), type, options);
            if (error is ArgumentException { ParamName: { } parameter })
            {
                return [OfArgument(message, parameter, root)];
            }

            if (root.Find(path) is { } value && Describe(message, value) is [_, ..] problems)
            {
                return problems;
            }
        }
        catch (Exception unwalkable) when (unwalkable is JsonException or InvalidOperationException or NotSupportedException)
        {
            // It is not JSON, or has a name with half of a surrogate pair.
        }

        // What is left comes from the parser, or from the user's own converter or constructor.
        return [(path, NamesType.IsMatch(message) ? Unreadable : WithoutAdvice(message))];
    }

    /// <summary>The parser suggests options that a sender cannot set.</summary>
    public static string WithoutAdvice(string message) => message.Split(" LineNumber: ")[0]
        .Replace(" which is not supported in this mode. Change the reader options.", ".", StringComparison.Ordinal)
        .Replace(" Expected the input to start with a valid JSON token, when isFinalBlock is true.", "", StringComparison.Ordinal);

    // The serializer tells its errors apart only by their words.
    private static List<(string, string)> Describe(string message, SentValue value)
    {
        return value switch
        {
            _ when Says("Duplicate propert") => [(value.Path, "Duplicate field: it is given more than once.")],
            { Info: null, Owner.Info: { } owner } when Says("could not be mapped") => [(value.Path, $"There is no such field. {FieldsOf(owner)}")],
            _ when Says("doesn't allow") && Says("null values") => [(value.Path, Null)],
            { Info.PolymorphismOptions: { } kinds } when Says("type discriminator") => [Kind(value, kinds)],
            { Owner.Info.PolymorphismOptions: { } kinds } when value.Name == kinds.TypeDiscriminatorPropertyName => [Kind(value.Owner, kinds)],
            { Info: { } info } when Says("missing required properties") =>
            [
                .. info.Properties.Where(field => field.IsRequired).Except(value.Parts.Select(part => part.Member))
                    .Select(field => (value.Path, $"The field '{field!.Name}' is required.")),
            ],
            { Info: { } info } when Says("could not be converted") => [(value.Path, WrongForm(value, info))],
            _ => [],
        };

        bool Says(string words) => message.Contains(words, StringComparison.Ordinal);
    }

    private static string FieldsOf(JsonTypeInfo owner) =>
        owner.Properties.Where(field => field.Set is not null || field.AssociatedParameter is not null).ToList() is [_, ..] fields
            ? $"The fields are {string.Join(", ", fields.Select(field => field.Name))}."
            : "There are none.";

    private static (string, string) Kind(SentValue value, JsonPolymorphismOptions kinds) => (
        value.Path + SentValue.Segment(kinds.TypeDiscriminatorPropertyName),
        $"The discriminator must be one of {string.Join(", ", kinds.DerivedTypes.Select(each => each.TypeDiscriminator).OfType<object>())}.");

    private static string WrongForm(SentValue value, JsonTypeInfo info) =>
        value.Owner?.Info?.KeyType is { } key && !IsKey(value.Name!, key, info.Options)
            ? JsonTerms.FormOf(info.Options.GetTypeInfo(key)) is { } keys ? $"The key must be {keys}." : "The key cannot be read."
            : value.Member?.CustomConverter is null && JsonTerms.FormOf(info) is { } form ? $"The value must be {form}." : Unreadable;

    private static bool IsKey(string name, Type key, JsonSerializerOptions options)
    {
        try
        {
            var entries = typeof(Dictionary<,>).MakeGenericType(key, typeof(JsonElement));
            return JsonSerializer.Deserialize($$"""{"{{JsonEncodedText.Encode(name)}}":0}""", entries, options) is not null;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    // A constructor's refusal has no path, but its parameter is that of a field.
    private static (string, string) OfArgument(string message, string parameter, SentValue root)
    {
        var fields = root.AndAllWithin().Where(each => each.Member?.AssociatedParameter?.Name == parameter).Take(2).ToList();
        var (name, reason) = (fields.FirstOrDefault()?.Member!.Name, message.Split($" (Parameter '{parameter}')")[0]);
        reason = name is not null && reason.StartsWith($"{parameter} (", StringComparison.Ordinal) ? name + reason[parameter.Length..] : reason;
        return fields is [var only] ? (only.Path, reason) : ("$", name is null ? reason : $"{reason} (Field '{name}')");
    }
}

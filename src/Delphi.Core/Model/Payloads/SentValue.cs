using System.Buffers;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads.Converters;
using Delphi.Model.Payloads.Restoring;

namespace Delphi.Model.Payloads;

/// <summary>A part of some JSON, with the type that it is read as.</summary>
internal sealed class SentValue
{
    // The serializer's paths put a name with one of these in brackets.
    private static readonly SearchValues<char> Special = SearchValues.Create(". '/\"[]()\t\n\r\f\b\\\u0085\u2028\u2029");

    private readonly string _segment;

    public SentValue(JsonElement json, Type type, JsonSerializerOptions options)
        : this(json, InfoOf(type, json, options), "$")
    {
    }

    private SentValue(JsonElement json, JsonTypeInfo? info, string segment) => (Json, Info, _segment) = (json, info, segment);

    public JsonElement Json { get; }

    /// <summary>Null for a field that its owner lacks. Of a polymorphic type, the derived one if the JSON names it.</summary>
    public JsonTypeInfo? Info { get; }

    public SentValue? Owner { get; private init; }

    /// <summary>The field's name or the entry's key, as it was sent.</summary>
    public string? Name { get; private init; }

    public JsonPropertyInfo? Member { get; private init; }

    public string Path => Owner?.Path + _segment;

    public IEnumerable<SentValue> Parts => Info is null ? [] : Json.ValueKind switch
    {
        JsonValueKind.Array when Info.ElementType is { } item =>
            Json.EnumerateArray().Select((each, index) => new SentValue(each, InfoOf(item, each, Info.Options), $"[{index}]") { Owner = this }),
        JsonValueKind.Object when Info.Kind != JsonTypeInfoKind.None => Json.EnumerateObject().Select(Field),
        _ => [],
    };

    public static string Segment(string name) => name.AsSpan().ContainsAny(Special) ? $"['{name}']" : $".{name}";

    /// <summary>The part at one of the serializer's paths, or null.</summary>
    public SentValue? Find(string path) =>
        !path.StartsWith(_segment, StringComparison.OrdinalIgnoreCase) ? null : path.AsSpan(_segment.Length) switch
        {
            [] => this,
            ['.' or '[', ..] => Within(path[_segment.Length..]),
            _ => null,
        };

    public IEnumerable<SentValue> AndAllWithin() => Parts.SelectMany(part => part.AndAllWithin()).Prepend(this);

    private static JsonTypeInfo InfoOf(Type type, JsonElement json, JsonSerializerOptions options)
    {
        type = type.WithoutNullable();
        var info = options.GetTypeInfo(MultidimensionalArrays.Covers(type) ? MultidimensionalArrays.JaggedOf(type) : Surrogates.Of(type) ?? type);
        return info.PolymorphismOptions is { } kinds && json.ValueKind == JsonValueKind.Object
            && json.TryGetProperty(kinds.TypeDiscriminatorPropertyName, out var kind)
            && kinds.DerivedTypes.FirstOrDefault(each => each.TypeDiscriminator?.ToString() == kind.ToString()).DerivedType is { } derived
                ? options.GetTypeInfo(derived)
                : info;
    }

    private SentValue? Within(string path) => Parts.Select(part => part.Find(path)).FirstOrDefault(found => found is not null);

    private SentValue Field(JsonProperty sent)
    {
        var comparison = Info!.Options.PropertyNameCaseInsensitive ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;
        var member = Info.Properties.FirstOrDefault(known => known.Name.Equals(sent.Name, comparison));
        var info = (Info.ElementType ?? member?.PropertyType) is { } type ? InfoOf(type, sent.Value, Info.Options) : null;
        return new(sent.Value, info, Segment(sent.Name)) { Owner = this, Name = sent.Name, Member = member };
    }
}

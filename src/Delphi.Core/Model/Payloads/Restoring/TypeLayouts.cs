using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>Knows how each type is stored, and whether it can be read back.</summary>
/// <param name="options">The user's options, with nothing restored.</param>
internal sealed class TypeLayouts(JsonSerializerOptions options)
{
    private readonly ConcurrentDictionary<Type, ObjectLayout> _layouts = new();
    private readonly ConcurrentDictionary<Type, string?> _obstacles = new();

    public JsonSerializerOptions Options => options;

    /// <summary>Whether the type holds JSON rather than a value with members of its own.</summary>
    public static bool IsJson(Type type) => type == typeof(JsonElement) || type == typeof(JsonDocument) || type.IsAssignableTo(typeof(JsonNode));

    public JsonTypeInfo InfoOf(Type type) => options.GetTypeInfo(type.WithoutNullable());

    public ObjectLayout Of(Type type) => _layouts.GetOrAdd(type, static (key, self) => new(self.InfoOf(key)), this);

    /// <summary>How such a type is stored is the user's choice.</summary>
    public bool HasOwnConverter(Type type) => InfoOf(type).Converter.GetType() is var converter
        && !converter.IsPlatform() && converter.Assembly != typeof(TypeLayouts).Assembly;

    /// <summary>Whether a member that the serializer only writes is put back when the app's own JSON is read.</summary>
    public bool Restores(StoredMember member) =>
        member is { IsRead: false, HasWayIn: true } && (member.Json.CustomConverter is not null || CanRead(member.Type, fromOutside: false));

    public bool CanRead(Type type, bool fromOutside) => CanRead(type, fromOutside, []);

    /// <summary>Why no value of the type can be read, whatever it holds. Null if one can.</summary>
    public string? ObstacleOf(Type type) => _obstacles.GetOrAdd(type.WithoutNullable(), FindObstacle);

    /// <summary>The types that stand in for a type or are its items, apart from those of an object's members.</summary>
    public IEnumerable<Type> PartsOf(Type type)
    {
        var info = InfoOf(type);
        return HasOwnConverter(type) ? []
            : Surrogates.Of(info.Type) is { } surrogate ? [surrogate]
            : info.Type.IsArray ? [info.Type.GetElementType()!]
            : new[] { info.KeyType, info.ElementType }.OfType<Type>()
                .Concat(info.PolymorphismOptions?.DerivedTypes.Select(derived => derived.DerivedType) ?? []);
    }

    /// <summary>The layout of a type whose own members are read, or else null.</summary>
    public ObjectLayout? MembersOf(Type type) => InfoOf(type) is { Kind: JsonTypeInfoKind.Object, Type.IsAbstract: false } info
        && Surrogates.Of(info.Type) is null ? Of(info.Type) : null;

    private bool CanRead(Type type, bool fromOutside, HashSet<Type> seen) => !seen.Add(type)
        || (ObstacleOf(type) is null && MembersOf(type) is var layout && !(fromOutside && layout is { IsMadeBySerializer: false })
            && (layout?.Members ?? []).Where(each => each is { IsRead: true, Json.CustomConverter: null }).Select(each => each.Type)
                .Concat(PartsOf(type)).All(part => CanRead(part, fromOutside, seen)));

    private string? FindObstacle(Type type)
    {
        var info = InfoOf(type);
        return info switch
        {
            _ when HasOwnConverter(type) || Surrogates.Of(type) is not null => null,
            { Kind: JsonTypeInfoKind.None } when info.Converter.GetType().Name.StartsWith("Unsupported", StringComparison.Ordinal) =>
                "JSON has no form for it. Store what identifies it instead.",
            { Kind: JsonTypeInfoKind.None } => null,
            { PolymorphismOptions.DerivedTypes: var derived } when derived.Any(each => each.TypeDiscriminator is not null) => null,
            { Kind: JsonTypeInfoKind.Object, Type.IsAbstract: true, CreateObject: null } =>
                "it is abstract. Use a concrete type, or list the derived ones with [JsonDerivedType], each with a name.",
            { Kind: JsonTypeInfoKind.Object } when !Of(type).CanBeMade => type.IsPlatform()
                ? "JSON cannot make one. Store what identifies it instead, or add a converter."
                : "none of its constructors can be given what JSON holds. Name a constructor's parameters after its properties.",
            { Kind: JsonTypeInfoKind.Object } => null,
            { KeyType: { } key } when InfoOf(key).Kind != JsonTypeInfoKind.None =>
                $"a key must be text in JSON, which {key.Display()} is not. Use a list of pairs, or add a converter.",
            _ => CanFill(info) ? null : "JSON cannot fill such a collection. Use an array, a list or a dictionary.",
        };
    }

    private static bool CanFill(JsonTypeInfo collection)
    {
        try
        {
            return collection.Type.IsArray || collection.Type.Definition() == typeof(List<>)
                || JsonSerializer.Deserialize(collection.Kind == JsonTypeInfoKind.Dictionary ? "{}" : "[]", collection) is not null;
        }
        catch (NotSupportedException)
        {
            return false;
        }
    }
}

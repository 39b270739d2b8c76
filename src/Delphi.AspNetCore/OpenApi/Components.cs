using System.Text.Json.Nodes;
using System.Text.Json.Schema;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Converters;

namespace Delphi.AspNetCore.OpenApi;

/// <summary>How a type is used.</summary>
/// <param name="Schemas">Describes it, by the API's JSON options or the user's.</param>
/// <param name="IsSent">Whether callers send it, or only receive it.</param>
/// <param name="Owner">Goes before its name if another type has that.</param>
internal sealed record TypeUse(Schemas Schemas, bool IsSent, string Owner = "");

/// <summary>The document's named schemas: one for each object and each set of choices, since a generator makes up names for the others.</summary>
internal sealed class Components
{
    private const string Root = "#/components/schemas/";

    // What a member says about its value, as against what the value's type says.
    private static readonly string[] MembersKeywords = ["description", "writeOnly", "minItems", "maxItems"];

    private readonly Identifiers _identifiers = new();
    private readonly Dictionary<(Schemas, Type), string> _names = [];

    public JsonObject Schemas { get; } = [];

    /// <summary>The type's schema, or a reference to it. A type is described as it is first used.</summary>
    public JsonObject Refer(Type type, TypeUse use) => Export(type, use, defines: false);

    /// <summary>As <see cref="Refer"/>, but a plain object gets a schema of its own with the given name.</summary>
    public JsonObject ReferAs(string name, Type type, TypeUse use)
    {
        if (use.Schemas.InfoOf(type) is not { Kind: JsonTypeInfoKind.Object, PolymorphismOptions: null })
        {
            return Refer(type, use);
        }

        name = _identifiers.Take(name, name);
        Schemas[name] = Export(type, use, defines: true);
        return Reference(name);
    }

    private static JsonObject Reference(string name) => new() { ["$ref"] = Root + name };

    private static bool HasName(JsonTypeInfo info, JsonObject schema) =>
        info.Kind == JsonTypeInfoKind.Object || schema.ContainsKey("enum") || (info.Kind != JsonTypeInfoKind.None && !IsPlain(info.Type));

    private static bool IsPlain(Type collection) => collection.IsArray || collection.IsPlatform();

    private JsonObject Export(Type type, TypeUse use, bool defines) =>
        use.Schemas.Of(type, (context, schema) => Finish(context, schema, use, defines)).AsObject();

    private JsonObject Finish(JsonSchemaExporterContext context, JsonObject schema, TypeUse use, bool defines)
    {
        var (info, member) = (use.Schemas.InfoOf(context.TypeInfo.Type), context.PropertyInfo);
        var isNullable = member is null ? info.Type != context.TypeInfo.Type : SchemaKeywords.IsNullable(member, use.IsSent);

        // The exporter puts a derived type's fields at anyOf/N.
        var isDefined = defines && context.Path is [] or ["anyOf", _];
        if (member?.CustomConverter is null && !isDefined && context.BaseTypeInfo is null && StandIn(info, schema, use) is { } standIn)
        {
            // NSwag understands oneOf with null, but not anyOf.
            var used = isNullable ? new JsonObject { ["oneOf"] = new JsonArray(standIn, new JsonObject { ["type"] = "null" }) } : standIn;
            foreach (var keyword in MembersKeywords.Where(keyword => member is not null && schema.ContainsKey(keyword)))
            {
                used[keyword] = schema[keyword]!.DeepClone();
            }

            return used;
        }

        if (info.Kind == JsonTypeInfoKind.Object && member?.CustomConverter is null)
        {
            SchemaKeywords.AddToObject(schema, info, use.IsSent);
        }
        else if (member is not null || schema.Count > 0)
        {
            SchemaKeywords.AddToValue(schema, info, isNullable);
        }

        return schema;
    }

    // The exporter's own references, to a collection that it has met before, start from a root that the document does not have.
    private JsonObject? StandIn(JsonTypeInfo info, JsonObject schema, TypeUse use) =>
        HasName(info, schema) ? Reference(NameOf(info, use))
        : MultidimensionalArrays.Covers(info.Type) ? Refer(MultidimensionalArrays.JaggedOf(info.Type), use)
        : schema.ContainsKey("$ref") ? Refer(info.Type, use)
        : null;

    private string NameOf(JsonTypeInfo info, TypeUse use)
    {
        if (!_names.TryGetValue((use.Schemas, info.Type), out var name))
        {
            name = _names[(use.Schemas, info.Type)] = Take(info.Type, use);
            Schemas[name] = Export(info.Type, use, defines: true);
            NameDerivedTypes(name, info, use);
        }

        return name;
    }

    private string Take(Type type, TypeUse use) => _identifiers.Take(Identifiers.Of(type), use.Owner + Identifiers.Of(type));

    // Generators make subclasses of allOf with a discriminator, and nothing of anyOf. OpenAPI's discriminators are strings, and required.
    private void NameDerivedTypes(string name, JsonTypeInfo info, TypeUse use)
    {
        var schema = Schemas[name]!.AsObject();
        if (!info.Type.IsAbstract || info.PolymorphismOptions is not { TypeDiscriminatorPropertyName: var field, DerivedTypes: var derived }
            || !derived.All(each => each.TypeDiscriminator is string) || schema["anyOf"] is not JsonArray cases || cases.Count != derived.Count)
        {
            return;
        }

        var mapping = new JsonObject();
        foreach (var (kind, fields) in derived.Zip(cases.Select(each => each!.DeepClone().AsObject())))
        {
            var own = Take(kind.DerivedType, use);
            fields["properties"]?.AsObject().Remove(field);
            fields["type"] = "object";
            Schemas[own] = new JsonObject { ["allOf"] = new JsonArray(Reference(name), fields) };
            mapping[(string)kind.TypeDiscriminator!] = Root + own;
        }

        schema.Remove("anyOf");
        schema["properties"] = new JsonObject { [field] = new JsonObject { ["type"] = "string" } };
        schema["discriminator"] = new JsonObject { ["propertyName"] = field, ["mapping"] = mapping };
    }
}

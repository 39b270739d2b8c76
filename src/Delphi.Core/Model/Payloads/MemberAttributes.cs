using System.Reflection;
using System.Text.Json.Serialization.Metadata;

namespace Delphi.Model.Payloads;

/// <summary>Finds a member's attributes, with those that a record has on its parameter.</summary>
internal static class MemberAttributes
{
    public static T[] Of<T>(JsonPropertyInfo property) => [.. On<T>(property.AttributeProvider), .. ParametersOf(property).SelectMany(On<T>)];

    public static T[] On<T>(ICustomAttributeProvider? member) => [.. member?.GetCustomAttributes(typeof(T), inherit: true).Cast<T>() ?? []];

    // The serializer links a property to a parameter only in the constructor it calls, which is neither a base record's nor a struct's.
    private static IEnumerable<ParameterInfo> ParametersOf(JsonPropertyInfo property) =>
        property.DeclaringType.GetConstructors().SelectMany(constructor => constructor.GetParameters())
            .Where(parameter => parameter.Name == (property.AttributeProvider as MemberInfo)?.Name)
            .Concat(property.AssociatedParameter?.AttributeProvider is ParameterInfo linked ? [linked] : [])
            .DistinctBy(parameter => (parameter.Member.Module, parameter.MetadataToken));
}

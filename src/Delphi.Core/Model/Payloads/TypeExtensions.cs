using System.Runtime.CompilerServices;

namespace Delphi.Model.Payloads;

/// <summary>Questions about the types of payloads.</summary>
internal static class TypeExtensions
{
    /// <summary>Whether the type comes with .NET, so that its private fields are not ours to set.</summary>
    public static bool IsPlatform(this Type type) => type.Assembly.FullName!.StartsWith("System.", StringComparison.Ordinal);

    public static bool IsAnonymous(this Type type) =>
        type.Name.Contains("AnonymousType", StringComparison.Ordinal) && type.IsDefined(typeof(CompilerGeneratedAttribute), inherit: false);

    public static Type Definition(this Type type) => type.IsGenericType ? type.GetGenericTypeDefinition() : type;

    public static Type WithoutNullable(this Type type) => Nullable.GetUnderlyingType(type) ?? type;

    /// <summary>The type's form of a generic interface, if it has one.</summary>
    public static Type? As(this Type type, Type definition) =>
        type.Definition() == definition ? type : Array.Find(type.GetInterfaces(), each => each.Definition() == definition);

    /// <summary>The name as C# has it, such as <c>List&lt;Order&gt;</c>.</summary>
    public static string Display(this Type type) =>
        type.IsArray ? $"{type.GetElementType()!.Display()}[{new string(',', type.GetArrayRank() - 1)}]"
        : type == typeof(object) ? "object"
        : type.IsAnonymous() ? "an anonymous type"
        : type.Name.Split('`') is [var name, _] ? $"{name}<{string.Join(", ", type.GenericTypeArguments.Select(Display))}>"
        : type.Name;
}

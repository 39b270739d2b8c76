using System.Collections;
using System.Collections.Concurrent;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Delphi.Model.Payloads.Restoring;

namespace Delphi.Model.Payloads.Sensitive;

/// <summary>Finds the JSON names of the members that are marked <see cref="SensitiveAttribute"/>.</summary>
internal sealed class SensitiveNames(JsonNamingPolicy? naming)
{
    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    // A generic type can name ever larger ones.
    private const int MaxTypes = 10_000;

    private static readonly string Core = typeof(SensitiveAttribute).Assembly.GetName().Name!;

    // Reading these would only slow a cold start.
    private static readonly string[] Unmarked = ["Delphi.Agents", "Delphi.AspNetCore", "Delphi.Functions", "Delphi.Redis", "Delphi.Testing"];

    private static readonly ConcurrentDictionary<(Assembly, JsonNamingPolicy?), string[]> ByAssembly = new();

    private readonly ConcurrentDictionary<Type, Redaction> _byType = new();

    /// <summary>Whether the type can hold values of types that it does not name, as <c>object</c> and <c>JsonElement</c> can.</summary>
    public static bool IsUntyped(Type type) => IsCarrier(type) || Reach([type]).SelectMany(ValuesOf).Any(IsCarrier);

    /// <summary>Those of the types and of all that they hold.</summary>
    public string[] Within(IEnumerable<Type> roots) =>
        [.. Reach(roots).Where(type => !IsPlatform(type.Assembly.FullName!)).SelectMany(Of).Distinct().Order(StringComparer.Ordinal)];

    public Redaction RedactionOf(Type type) => _byType.GetOrAdd(type, _ => new(Within([type])));

    /// <summary>Those of every type in the assemblies, and in the assemblies that they refer to.</summary>
    public IEnumerable<string> Anywhere(IEnumerable<Assembly> roots)
    {
        HashSet<Assembly> seen = [];
        Queue<Assembly> pending = new(roots);
        while (pending.TryDequeue(out var assembly))
        {
            if (assembly.GetReferencedAssemblies() is var used && Array.Exists(used, name => name.Name == Core) && seen.Add(assembly))
            {
                foreach (var other in used.Where(name => !IsPlatform(name.FullName) && !Unmarked.Contains(name.Name)).Select(Load).OfType<Assembly>())
                {
                    pending.Enqueue(other);
                }
            }
        }

        return seen.SelectMany(assembly => ByAssembly.GetOrAdd((assembly, naming), _ => [.. TypesOf(assembly).SelectMany(OfIfLoadable).Distinct()]));
    }

    private static HashSet<Type> Reach(IEnumerable<Type> roots)
    {
        HashSet<Type> seen = [];
        Queue<Type> pending = new(roots);
        while (seen.Count < MaxTypes && pending.TryDequeue(out var type))
        {
            foreach (var held in seen.Add(type) ? ValuesOf(type).Concat(RelativesOf(type)) : [])
            {
                pending.Enqueue(held);
            }
        }

        return seen;
    }

    private static bool IsCarrier(Type type) =>
        type == typeof(object) || type == typeof(JsonElement) || type == typeof(JsonDocument) || type.IsAssignableTo(typeof(JsonNode))
        || (IsPlatform(type.Assembly.FullName!) && type.IsAssignableTo(typeof(IEnumerable))
            && type is { IsGenericType: false, IsArray: false } && type != typeof(string));

    private static bool IsPlatform(string assembly) =>
        assembly.StartsWith("System.", StringComparison.Ordinal) || assembly.StartsWith("Microsoft.", StringComparison.Ordinal);

    private static IEnumerable<Type> ValuesOf(Type type) =>
        type.GetElementType() is { } element ? [element]
        : IsPlatform(type.Assembly.FullName!) ? type.GenericTypeArguments
        : type.GetProperties(Members).Select(property => property.PropertyType)
            .Concat(type.GetFields(Members).Where(field => field.IsPublic || field.IsDefined(typeof(JsonIncludeAttribute)))
                .Select(field => field.FieldType));

    private static IEnumerable<Type> RelativesOf(Type type) => type.HasElementType || IsPlatform(type.Assembly.FullName!)
        ? []
        : type.GetCustomAttributes<JsonDerivedTypeAttribute>().Select(derived => derived.DerivedType).Concat(AncestorsOf(type));

    private static List<Type> AncestorsOf(Type type)
    {
        List<Type> ancestors = [.. type.GetInterfaces()];
        for (var parent = type.BaseType; parent is not null; parent = parent.BaseType)
        {
            ancestors.Add(parent);
        }

        return ancestors;
    }

    private static IEnumerable<MemberInfo> MembersOf(Type type) => type.GetProperties(Members).Concat<MemberInfo>(type.GetFields(Members));

    // The field behind a property is named <Property>k__BackingField.
    private static IEnumerable<string> MarkedIn(Type type) =>
        MembersOf(type).Where(member => member.IsDefined(typeof(SensitiveAttribute), inherit: false))
            .Select(member => member.Name is ['<', .. var rest] ? rest.Split('>')[0] : member.Name)
            .Concat(type.GetConstructors(Members).SelectMany(constructor => constructor.GetParameters())
                .Where(parameter => parameter.IsDefined(typeof(SensitiveAttribute))).Select(parameter => parameter.Name ?? ""));

    private static bool ShowsMarkedField(MemberInfo member, Type type) =>
        member is PropertyInfo && Backing.Of(member, Backing.FieldsOf(type))?.Field.IsDefined(typeof(SensitiveAttribute), inherit: false) == true;

    private static Assembly? Load(AssemblyName name)
    {
        try
        {
            return Assembly.Load(name);
        }
        catch (IOException)
        {
            // What is not deployed has written no payload.
            return null;
        }
    }

    private static IEnumerable<Type> TypesOf(Assembly assembly)
    {
        try
        {
            return assembly.GetTypes();
        }
        catch (ReflectionTypeLoadException partly)
        {
            return partly.Types.OfType<Type>();
        }
    }

    private string[] OfIfLoadable(Type type)
    {
        try
        {
            return [.. Of(type)];
        }
        catch (Exception error) when (error is IOException or TypeLoadException or BadImageFormatException)
        {
            // A type that needs what is not deployed has written no payload, and must not stop every start.
            return [];
        }
    }

    // A mark on an interface's or a base's member holds under whatever name this type gives it.
    private IEnumerable<string> Of(Type type)
    {
        var marked = AncestorsOf(type).Where(ancestor => !IsPlatform(ancestor.Assembly.FullName!)).Append(type)
            .SelectMany(MarkedIn).ToHashSet(StringComparer.OrdinalIgnoreCase);
        return (marked.Count == 0 ? [] : MembersOf(type))
            .Where(member => marked.Contains(member.Name) || ShowsMarkedField(member, type))
            .Select(member => member.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name ?? naming?.ConvertName(member.Name) ?? member.Name);
    }
}

using System.Collections;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>How a member's value relates to the field behind it.</summary>
internal enum BackingKind
{
    /// <summary>It is the field's value.</summary>
    Direct,

    /// <summary>It is a read-only view or a copy of the collection in the field.</summary>
    View,

    /// <summary>It is a collection that is made from the one in the field, and may leave out or reorder its items, as a set does.</summary>
    Reshaped,

    /// <summary>It is the field's value, which the getter fills in when first asked.</summary>
    Lazy,

    /// <summary>The getter does something else with the field that the compiler made for it.</summary>
    Computed,
}

/// <summary>The field behind a member.</summary>
internal sealed record Backing(FieldInfo Field, BackingKind Kind)
{
    private const BindingFlags Declared = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    private static readonly string[] ViewMethods =
        ["AsReadOnly", "AsEnumerable", "Clone", "ToArray", "ToList", "ToImmutableArray", "ToImmutableList"];

    private static readonly string[] ReshapingMethods = ["ToHashSet", "ToDictionary", "ToImmutable", "ToFrozen"];

    /// <summary>A type's instance fields, with its bases' private ones.</summary>
    public static FieldInfo[] FieldsOf(Type? type) => type is null ? [] : [.. FieldsOf(type.BaseType), .. type.GetFields(Declared)];

    /// <summary>The name in the source code, where the compiler made the field.</summary>
    public static string NameOf(FieldInfo field) => field.Name is ['<', .. var rest] ? rest[..rest.LastIndexOf('>')] : field.Name;

    public static Backing? Of(MemberInfo member, FieldInfo[] fields)
    {
        if (member is not PropertyInfo property)
        {
            return Array.Find(fields, member.HasSameMetadataDefinitionAs) is { } itself ? new(itself, BackingKind.Direct) : null;
        }

        var made = property.DeclaringType!.GetField($"<{property.Name}>k__BackingField", Declared);
        if (made is not null && IsAutomatic(property.GetMethod))
        {
            return new(made, BackingKind.Direct);
        }

        var code = Instruction.AllOf(property.GetMethod).FindAll(each => !each.OnlyPassesOn);
        return Shown(code, property.PropertyType, fields) ?? Filled(code, property.PropertyType, fields)
            ?? (made is null ? null : new(made, BackingKind.Computed));
    }

    /// <summary>Whether a setter does nothing but store its value in the field.</summary>
    public bool IsOnlyStoredBy(MethodInfo setter) => IsAutomatic(setter)
        || (Instruction.AllOf(setter).FindAll(each => !each.OnlyPassesOn) is [{ Argument: 0 }, { Argument: 1 }, var store] && store.Names(Field));

    private static bool IsAutomatic(MethodInfo? accessor) => accessor?.IsDefined(typeof(CompilerGeneratedAttribute), inherit: false) == true;

    private static Backing? Shown(List<Instruction> code, Type type, FieldInfo[] fields)
    {
        if (code is not [{ Argument: 0 }, var load, .. var rest] || Array.Find(fields, load.Names) is not { } field)
        {
            return null;
        }

        return rest is [] && field.FieldType == type ? new(field, BackingKind.Direct)
            : rest.TrueForAll(MakesCollection) && Collections.ItemOf(type) is { } item && item == Collections.ItemOf(field.FieldType)
                && (field.FieldType.IsAssignableFrom(type) || field.FieldType.ContainsGenericParameters || Collections.CanMake(field.FieldType))
                ? new(field, rest.TrueForAll(KeepsItems) ? BackingKind.View : BackingKind.Reshaped)
            : null;
    }

    private static bool MakesCollection(Instruction call) => call.Member switch
    {
        ConstructorInfo wrapper => wrapper.GetParameters().Length == 1 && wrapper.DeclaringType!.IsAssignableTo(typeof(IEnumerable)),
        MethodInfo method => method.GetParameters().Length == (method.IsStatic ? 1 : 0) && method.DeclaringType!.IsPlatform()
            && (ViewMethods.Contains(method.Name) || Array.Exists(ReshapingMethods, name => method.Name.StartsWith(name, StringComparison.Ordinal))),
        _ => false,
    };

    private static bool KeepsItems(Instruction call) => call.Member is ConstructorInfo { DeclaringType: { } made }
        ? made.Definition() == typeof(List<>) || (made.IsPlatform() && made.Name.StartsWith("ReadOnly", StringComparison.Ordinal))
        : ViewMethods.Contains(call.Member!.Name);

    private static Backing? Filled(List<Instruction> code, Type type, FieldInfo[] fields) =>
        code.FindAll(each => each.Code == OpCodes.Stfld && Array.Exists(fields, each.Names)) is [var store]
        && code is [{ Argument: 0 }, var load, ..] && load.Names(store.Member)
        && Array.Find(fields, store.Names) is { } field && (field.FieldType == type || Nullable.GetUnderlyingType(field.FieldType) == type)
            ? new(field, BackingKind.Lazy)
            : null;
}

using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>Changes how objects are read, so that what was written is put back. It never changes what is written.</summary>
internal sealed class Restorer(TypeLayouts layouts, JsonSerializerOptions writing)
{
    /// <summary>Whether reading the app's own JSON does more for the type than the serializer would.</summary>
    public static bool Changes(ObjectLayout layout, TypeLayouts layouts) => !layout.IsMadeBySerializer || layout.Members.Any(layouts.Restores);

    /// <summary>Whether a constructor may have given the member a value that restoring must take into account.</summary>
    public static bool IsPrepared(ObjectLayout layout, StoredMember member) => member.Backing is not null
        && member.Json.CustomConverter is null && member.Type != typeof(string) && !member.Type.IsPrimitive && !member.Type.IsEnum
        && (!member.IsRead || (Collections.IsKeyed(member.Type) && member.Json.AssociatedParameter is null)) && layout.Constructors.Prepare(member);

    /// <summary>For JSON that the app wrote from a typed value: every member that was written is set, however private its setter.</summary>
    public void ForApp(JsonTypeInfo info)
    {
        if (LayoutOf(info) is not { CanBeMade: true } layout)
        {
            return;
        }

        if (!layout.IsMadeBySerializer)
        {
            info.CreateObject = layout.Parameterless is { } constructor
                ? () => Invoke(constructor, RuntimeHelpers.GetUninitializedObject(info.Type), [])
                : () => RuntimeHelpers.GetUninitializedObject(info.Type);
        }

        KeepComparers(info, layout);
        var restored = Array.FindAll(layout.Members, member =>
            layouts.Restores(member) || (!layout.IsMadeBySerializer && member is { HasWayIn: true, IsRead: true, Json.Set: null }));
        Open(info, layout, restored);

        // Only a constructor fills the fields that are not stored, and gives collections their comparers.
        if (restored is not [] && (layout.IsDefaultedStruct || (!layout.IsMadeBySerializer && layout.Parameterless is null))
            && (layout.HasUnstoredFields || Array.Exists(restored, member => IsPrepared(layout, member))) && layout.Matching is { } matching)
        {
            ConstructAfterwards(info, layout, matching, setAgain: layout.Members);
        }
    }

    /// <summary>For JSON from outside: only what any code could do, which is to fill a public collection or construct a struct.</summary>
    public void ForOutside(JsonTypeInfo info)
    {
        if (LayoutOf(info) is not { IsMadeBySerializer: true } layout)
        {
            return;
        }

        KeepComparers(info, layout);
        var closed = Array.FindAll(layout.Members, member => layouts.Restores(member) && layouts.CanRead(member.Type, fromOutside: true));
        var open = Array.FindAll(closed, member => member.IsOpenCollection);
        Open(info, layout, open, onlyFill: true);
        if (layout.IsDefaultedStruct && info.Type.GetConstructors() is [var only] && only == layout.Matching
            && Array.ConvertAll(only.GetParameters(), parameter => layout.MemberFor(parameter)!) is var arguments
            && arguments.Intersect(closed).ToArray() is [_, ..] passed)
        {
            // Until the constructor has run, there are no collections to fill, so their fields only hold the items.
            ConstructAfterwards(info, layout, only, setAgain: [.. layout.Members.Except(arguments)]);
            Open(info, layout, [.. passed.Union(open)]);
        }
    }

    private static JsonPropertyInfo PropertyOf(JsonTypeInfo info, StoredMember member) =>
        info.Properties.First(each => each.Name == member.Json.Name);

    private static object Invoke(ConstructorInfo constructor, object owner, object?[] arguments)
    {
        constructor.Invoke(owner, BindingFlags.DoNotWrapExceptions, binder: null, arguments, culture: null);
        return owner;
    }

    // The serializer calls only a constructor of its own choosing. So the members gather the arguments, and this one runs in place.
    private static void ConstructAfterwards(JsonTypeInfo info, ObjectLayout layout, ConstructorInfo constructor, StoredMember[] setAgain)
    {
        var arguments = Array.ConvertAll(constructor.GetParameters(), parameter => layout.MemberFor(parameter)!.Json.Get!);
        var others = setAgain.Select(member => PropertyOf(info, member)).Where(each => each is { Get: not null, Set: not null })
            .Select(each => (Get: each.Get!, Set: each.Set!)).ToArray();
        info.OnDeserialized = Construct + info.OnDeserialized;

        void Construct(object owner)
        {
            var values = Array.ConvertAll(others, each => each.Get(owner));
            Invoke(constructor, owner, Array.ConvertAll(arguments, get => get(owner)));
            foreach (var (property, value) in others.Zip(values))
            {
                property.Set(owner, value);
            }
        }
    }

    private static void KeepComparers(JsonTypeInfo info, ObjectLayout layout)
    {
        foreach (var member in layout.Members.Where(each => each is { IsRead: true, IsPopulated: false } && IsPrepared(layout, each)))
        {
            var (property, field) = (PropertyOf(info, member), member.Backing!.Field);
            if (property is { Set: { } set, IsExtensionData: false } && field.FieldType == member.Type)
            {
                property.Set = (owner, value) => set(
                    owner, field.GetValue(owner) is { } initial && Collections.ComparerOf(initial) is not null
                        ? MemberSetter.Fit(value, member.Type, initial)
                        : value);
            }
        }
    }

    private ObjectLayout? LayoutOf(JsonTypeInfo info) =>
        info.Kind == JsonTypeInfoKind.Object && Nullable.GetUnderlyingType(info.Type) is null ? layouts.MembersOf(info.Type) : null;

    private void Open(JsonTypeInfo info, ObjectLayout layout, StoredMember[] members, bool onlyFill = false)
    {
        foreach (var member in members)
        {
            var property = PropertyOf(info, member);
            var setter = new MemberSetter(member, layout, writing, info.Options);
            property.Set = onlyFill ? setter.Fill : setter.Set;
            if (!member.Type.IsValueType || Nullable.GetUnderlyingType(member.Type) is not null)
            {
                property.IsSetNullable = property.IsGetNullable;
            }
        }
    }
}

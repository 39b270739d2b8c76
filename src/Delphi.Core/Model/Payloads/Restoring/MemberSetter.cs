using System.Collections;
using System.Collections.ObjectModel;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>Puts a value that was read back into its member, past whatever keeps other code from doing so.</summary>
/// <param name="member">The member.</param>
/// <param name="layout">Its type.</param>
/// <param name="writing">The options that wrote the value.</param>
/// <param name="reading">The options that read it.</param>
internal sealed class MemberSetter(StoredMember member, ObjectLayout layout, JsonSerializerOptions writing, JsonSerializerOptions reading)
{
    private readonly bool _isPrepared = Restorer.IsPrepared(layout, member);

    // The list within an observable collection, which its owner's constructor may have subscribed to.
    private readonly PropertyInfo? _observedItems = member.Backing?.Field.FieldType is { } type && type.Definition() == typeof(ObservableCollection<>)
        && layout.Constructors.Create(member) ? type.GetProperty("Items", BindingFlags.Instance | BindingFlags.NonPublic) : null;

    public void Set(object owner, object? value)
    {
        if (member.Backing is not { Kind: not BackingKind.Computed, Field: var field })
        {
            member.Setter!.Invoke(owner, BindingFlags.DoNotWrapExceptions, binder: null, [value], culture: null);
            return;
        }

        // Subscribers are not told, since what they did when the items were added is restored too.
        if (_observedItems is not null && value is IEnumerable items && field.GetValue(owner) is { } observed)
        {
            Replace((IList)_observedItems.GetValue(observed)!, items);
            return;
        }

        var initial = _isPrepared && value is not null ? field.GetValue(owner) : null;
        if (initial is null || !WouldArriveAs(owner, value))
        {
            field.SetValue(owner, Fit(value, field.FieldType, initial));
        }
    }

    /// <summary>Gives a get-only collection its items, but only if any code could have: it must be there, and not be read-only.</summary>
    public void Fill(object owner, object? value)
    {
        if (value is not IEnumerable items || member.Json.Get!(owner) is not { } present || Collections.IsReadOnly(present))
        {
            return;
        }

        if (_observedItems is not null)
        {
            Replace((IList)present, items);
        }
        else
        {
            Set(owner, value);
        }
    }

    /// <summary>
    /// A collection that was read, as the type and with the comparer of the one that it replaces. That one is never filled, since other
    /// objects may share it.
    /// </summary>
    public static object? Fit(object? value, Type type, object? initial)
    {
        if (value is not IEnumerable items || value is string)
        {
            return value;
        }

        var comparer = initial is null ? null : Collections.ComparerOf(initial);
        if (initial is not (null or Array) && (comparer is not null || initial.GetType() != value.GetType()) && Collections.CanMake(initial.GetType())
            && Collections.ItemOf(initial.GetType()) == Collections.ItemOf(value.GetType()) && Refill(initial.GetType(), items, comparer) is { } like)
        {
            return like;
        }

        return type.IsInstanceOfType(value) ? value : Collections.Make(type, items);
    }

    private static void Replace(IList list, IEnumerable items)
    {
        list.Clear();
        foreach (var item in items)
        {
            list.Add(item);
        }
    }

    // Null if the items cannot have come from such a collection, which takes some of them for one.
    private static object? Refill(Type type, IEnumerable items, object? comparer)
    {
        try
        {
            var made = Collections.Make(type, items, comparer);
            return ((IEnumerable)made).Cast<object?>().Count() == items.Cast<object?>().Count() ? made : null;
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    // A member that still has its initial value keeps it, and so keeps what JSON could not have carried.
    private bool WouldArriveAs(object owner, object? value)
    {
        try
        {
            var initial = member.Json.Get!(owner);
            if (RuntimeHelpers.Equals(initial, value))
            {
                return true;
            }

            var (before, read) = (Json(initial), Json(value));
            return before == read || Json(JsonSerializer.Deserialize(before, member.Type, reading)) == read;
        }
        catch (Exception error) when (error is JsonException or NotSupportedException or InvalidOperationException)
        {
            return false;
        }
    }

    private string Json(object? value) => JsonSerializer.Serialize(value, member.Type, writing);
}

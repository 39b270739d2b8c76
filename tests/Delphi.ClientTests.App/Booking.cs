using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.ClientTests.App;

public enum Cabin
{
    Economy,
    [JsonStringEnumMemberName("first-class")]
    First,
}

[JsonPolymorphic(TypeDiscriminatorPropertyName = "kind")]
[JsonDerivedType(typeof(ByCard), "card")]
[JsonDerivedType(typeof(ByVoucher), "voucher")]
public abstract record Payment(decimal Amount);

public sealed record ByCard(decimal Amount, string Holder) : Payment(Amount);

public sealed record ByVoucher(decimal Amount, Guid Code) : Payment(Amount);

public sealed record Leg(string To, Cabin Cabin, Leg? Onward = null);

/// <summary>Has the name of one of the API's own types.</summary>
public sealed record Budget(ulong Miles);

public sealed class Contact
{
    [Required]
    public string? Email { get; init; }

    public int Reminders { get; init; } = 2;
}

/// <summary>A field of each kind that a generator treats in its own way.</summary>
public sealed record Trip(
    long Number,
    DateTimeOffset At,
    DateOnly Born,
    TimeSpan Layover,
    byte[] Photo,
    Leg[] Legs,
    Payment[] Payments,
    Dictionary<string, int[]> Seats,
    Dictionary<string, int[]> Bags,
    Budget Budget,
    Contact Contact,
    Cabin? Upgrade,
    JsonElement Extra = default,
    Cabin Fallback = Cabin.First,
    bool Insured = true);

/// <summary>Says what it was given.</summary>
public sealed class Booking : Workflow<Trip, string[]>
{
    protected override Node<string[]> Define(Node<Trip> trip) => trip.Then("show", t => Array.ConvertAll<FormattableString, string>(
        [
            $"{t.Number} {t.At:O} {t.Born:O} {t.Layover} {Convert.ToHexString(t.Photo)}",
            $"{t.Legs[0].Cabin} {t.Legs[0].Onward?.To} {t.Seats["out"][0]} {t.Bags["out"][0]} {t.Budget.Miles}",
            $"{t.Payments[0].Amount} {(t.Payments[0] as ByCard)?.Holder} {t.Payments[1].GetType().Name}",
            $"{t.Contact.Email} {t.Contact.Reminders} {t.Upgrade is null} {t.Fallback} {t.Insured} {t.Extra}",
        ],
        FormattableString.Invariant));
}

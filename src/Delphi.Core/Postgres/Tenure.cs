namespace Delphi;

/// <summary>
/// How long a database keeps a seat that another wants. It follows what connecting costs, since on a server that is slow to connect
/// a short tenure would leave time for nothing else.
/// </summary>
/// <param name="leastGrace">The shortest <see cref="Grace"/>.</param>
/// <param name="leastTurn">The shortest <see cref="Turn"/>.</param>
internal sealed class Tenure(TimeSpan leastGrace, TimeSpan leastTurn)
{
    private const int MostStretch = 5;

    // An estimate, so an update lost to a race does no harm.
    private volatile float _stretch = 1;

    public Tenure()
        : this(TimeSpan.FromMilliseconds(100), TimeSpan.FromSeconds(1))
    {
    }

    /// <summary>How long it may leave its only seat unused, as between two transactions of one run.</summary>
    public TimeSpan Grace => leastGrace * _stretch;

    /// <summary>How long it may go on using its only seat, and how long an unused seat is kept from a database that has others.</summary>
    public TimeSpan Turn => leastTurn * _stretch;

    /// <summary>Moves the grace towards twice the time that a connection took to open.</summary>
    public void NoteConnect(TimeSpan took) => _stretch += ((float)Math.Clamp(2 * (took / leastGrace), 1, MostStretch) - _stretch) / 4;
}

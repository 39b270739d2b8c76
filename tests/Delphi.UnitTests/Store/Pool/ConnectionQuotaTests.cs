using Delphi.Store.Pool;

namespace Delphi.UnitTests.Store.Pool;

public sealed class ConnectionQuotaTests
{
    [Theory]
    [InlineData(4, 1, 2)]
    [InlineData(12, 9, 2)]
    [InlineData(20, 15, 4)]
    public void Each_purpose_leaves_room_for_the_more_urgent_ones(int size, int steps, int general)
    {
        var quota = new ConnectionQuota(size, TimeProvider.System);

        int[] taken = [Fill(ConnectionPurpose.Step), Fill(ConnectionPurpose.General), Fill(ConnectionPurpose.Critical)];

        Assert.Equal([steps, general, 1], taken);

        int Fill(ConnectionPurpose purpose)
        {
            var before = quota.InUse;
            while (quota.HasRoomFor(purpose))
            {
                quota.Take(purpose);
            }

            return quota.InUse - before;
        }
    }
}

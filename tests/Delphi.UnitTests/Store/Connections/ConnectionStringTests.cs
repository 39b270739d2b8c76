using Npgsql;

namespace Delphi.UnitTests.Store.Connections;

public sealed class ConnectionStringTests
{
    [Theory]
    [InlineData(" Host=db;Username=me;Database=app\n", "Host=db;Username=me;Database=app")]
    [InlineData("postgres://db", "Host=db")]
    [InlineData("postgresql://me:p%40ss%3B+@db:6432/my%20app", "Host=db;Port=6432;Username=me;Password='p@ss;+';Database=my app")]
    [InlineData("postgres://me@corp:p@ss:/#@db/app", "Host=db;Username=me@corp;Password=p@ss:/#;Database=app")]
    [InlineData("postgres://[::1]:5433/app", "Host=::1;Port=5433;Database=app")]
    [InlineData("postgres://one:1,two:2/app", "Host=one:1,two:2;Database=app")]
    [InlineData("postgres:///app?host=/run/db&user=me&password=a+b", "Host=/run/db;Username=me;Password=a+b;Database=app")]
    [InlineData("postgres://db?sslmode=verify-full&connect_timeout=7", "Host=db;SSL Mode=VerifyFull;Timeout=7")]
    [InlineData("postgres://db?application_name=shop&channel_binding=require", "Host=db;Application Name=shop;Channel Binding=Require")]
    public void Both_forms_are_read(string text, string expected)
    {
        var settings = new PostgresDatabase(text).Settings;

        Assert.True(new NpgsqlConnectionStringBuilder(expected).EquivalentTo(settings), settings.ConnectionString);
    }

    [Theory]
    [InlineData("", "names no host")]
    [InlineData("Username=me;Password=hunter", "names no host")]
    [InlineData("hunter", "cannot be read")]
    [InlineData("Hots=db;Password=hunter", "at 'hots'")]
    [InlineData("Host=db;Password=hunter;Port=many", "at 'port'")]
    [InlineData("Host=db;Password=a;hunter=2", "cannot be read")]
    [InlineData("Host=db;Pwd='hunter", "cannot be read")]
    [InlineData("Host=db;Password=hunter;Maximum Pool Size=2", "at least 4")]
    [InlineData("mysql://me:hunter@db/app?a=b", "postgres://")]
    [InlineData("postgres://me:hunter@db:port/app", "cannot be read")]
    [InlineData("postgres://me:hunter@db:70000/app", "port")]
    [InlineData("postgres://me:hunter@db/app?sslmode=maybe", "at 'sslmode'")]
    [InlineData("postgres://me:hunter@db/app?colour=red", "at 'colour'")]
    [InlineData("postgres://me:1?hunter=2@db/app", "percent-encoded")]
    [InlineData("postgres://db/app?password=a&hunter=2", "percent-encoded")]
    public void A_bad_one_is_refused_without_repeating_its_password(string text, string expected)
    {
        var error = Assert.Throws<DelphiValidationException>(() => new PostgresDatabase(text));

        Assert.Contains(expected, error.Message, StringComparison.OrdinalIgnoreCase);
        Assert.DoesNotContain("hunter", error.ToString(), StringComparison.OrdinalIgnoreCase);
    }
}

"""Two vehicles and two sites, in the formats of other programs."""

VEHICLES = {
    "table.csv": "Vehicle ID,Edge,Seats,Shift start,Shift end,Battery (Wh),Charge [%],Count\n"
    "van,a0b0,6,0600,1430,60000,50,2\n",
    "matsim.xml": "<vehicles>\n"
    + "".join(
        f'<vehicle id="van-{number}" start_link="a0b0" t_0="21600" t_1="14:30:00" capacity="6" battery_capacity="60" '
        'initial_soc="30"/>\n'
        for number in (1, 2)
    )
    + "</vehicles>",
    "taxis.rou.xml": """<routes>
<vType id="van" vClass="taxi" personCapacity="6"><param key="has.taxi.device" value="true"/>
<param key="device.taxi.end" value="52200"/><param key="device.battery.capacity" value="60000"/>
<param key="device.battery.chargeLevel" value="30000"/></vType>
<route id="r" edges="a0b0 b0c0"/>
<vehicle id="van-1" type="van" depart="21600" route="r"/>
<trip id="car" depart="21600" from="b0c0" to="c0d0"/>
<trip id="van-2" type="van" depart="6:00:00" from="a0b0"/>
</routes>""",
}
"""`van-1` and `van-2`, on a0b0 from 06:00 to 14:30, with 6 seats and half of 60 kWh."""
SITES = {
    "table.csv": "Station,Edge,Number of plugs,Power (W)\ns,a0b0,2,50000\nt,b0c0,4,11 kW\n",
    "hive.csv": "station_id,edge,charger_count,charger_id,kw\n"
    "s,a0b0,2,DCFC,\ns,a0b0,9,GAS_PUMP,\nt,b0c0,4,LEVEL_2,11\n",
    "fleetpy.csv": "charging_station_id,node_index,charging_units,max_nr_parking\n0,b0,50:2;11:4,9\n1,c0,,9\n",
    "matsim.xml": '<chargers>\n<charger id="s" link="a0b0" plug_count="2" plug_power="50"/>\n'
    '<charger id="t" link="b0c0" capacity="4" power="11"/>\n</chargers>',
    "sumo.add.xml": """<additional>
<chargingStation id="s" lane="a0b0_0" startPos="10" endPos="25" power="50000" parkingArea="p"/>
<chargingStation id="road" lane="a0b0_0" power="50000" chargeInTransit="true"/>
<chargingStation id="pump" lane="a0b0_0" chargeType="fuel"/>
<chargingStation id="t" lane="b0c0_0" power="11000" parkingArea="q"/>
<parkingArea id="p" lane="a0b0_0" roadsideCapacity="2"/>
<parkingArea id="q" lane="b0c0_0" roadsideCapacity="3"><space x="1" y="2"/></parkingArea>
</additional>""",
}
"""Two plugs of 50 kW, and four of 11 kW."""

"""`rolling` where riders take a vehicle from their own lot.

Every period: outlook → the relocations worth a place in the model. Ten times in it: prices → stocks → transfers.

The model only sets prices. Every vehicle is sent singly, by what it is worth to one lot and to another.
"""
